//! Picks processor instructions at run time.

/// Calls `work`, which is compiled twice: for any processor, and for those with AVX2 and BMI2.
/// Only inlined code gains, so the closure should be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn tuned<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if x86::detected() {
        // SAFETY: the processor has every feature that `call` is compiled for.
        #[expect(unsafe_code)]
        return unsafe { x86::call(work) };
    }
    work()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::is_x86_feature_detected as has;

    #[inline(always)]
    pub fn detected() -> bool {
        has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub fn call<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
