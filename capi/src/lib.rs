//! The C interface to the skewbit model. `include/skewbit.h` is its documentation.
//!
//! Every function is safe to call as that header says: a pointer is null or points to as many bytes as the
//! other arguments imply, and a coder comes from this library and has not been freed.

#![allow(unsafe_code, missing_docs, clippy::missing_safety_doc)]

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use skewbit_model::skew::{Prediction, Skew, Table};
use skewbit_model::{Bitmap, Coder, Error, Payload, Preset, check_size, stride};

const BAD_ARGUMENT: c_int = 1;
const BAD_CONFIG: c_int = 2;
const TOO_SMALL: c_int = 3;
const DAMAGED: c_int = 4;
const INTERNAL: c_int = 5;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// An error code and its message.
struct Fault(c_int, String);

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let code = if matches!(error, Error::Damaged(_) | Error::CutShort) { DAMAGED } else { BAD_ARGUMENT };
        Self(code, error.to_string())
    }
}

fn null() -> Fault {
    Fault(BAD_ARGUMENT, "a pointer is null".into())
}

/// Turns an error or a panic into a code.
fn guarded(work: impl FnOnce() -> Result<(), Fault>) -> c_int {
    let result = catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Fault(INTERNAL, "a defect in skewbit".into())));
    let Err(Fault(code, message)) = result else { return 0 };
    let _ = LAST_ERROR
        .try_with(|last| last.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    code
}

unsafe fn bytes<'a>(pointer: *const u8, length: usize) -> Result<&'a [u8], Fault> {
    // SAFETY: the caller's contract.
    if pointer.is_null() { Err(null()) } else { Ok(unsafe { std::slice::from_raw_parts(pointer, length) }) }
}

unsafe fn deliver(result: &[u8], pointer: *mut u8, capacity: usize) -> Result<(), Fault> {
    if result.len() > capacity {
        return Err(Fault(
            TOO_SMALL,
            format!("the result is {} bytes, but the buffer holds {capacity}", result.len()),
        ));
    } else if pointer.is_null() {
        return Err(null());
    }
    // SAFETY: the buffer has `capacity` bytes, and `result` is ours.
    unsafe { pointer.copy_from_nonoverlapping(result.as_ptr(), result.len()) };
    Ok(())
}

unsafe fn image(raster: *const u8, width: u32, height: u32) -> Result<Bitmap, Fault> {
    check_size(width.into(), height.into())?;
    Ok(Bitmap::from_raster(
        width,
        height,
        unsafe { bytes(raster, stride(width) * height as usize) }?.to_vec(),
    )?)
}

unsafe fn read_table(coder: &Coder, table: *const u8) -> Result<Option<Table>, Fault> {
    if table.is_null() || !coder.is_static() {
        return Ok(None);
    }
    let entry = |&bits: &u8| Ok(Prediction { mps: bits & 16 != 0, skew: Skew::new((bits & !16).into())? });
    let entries = unsafe { bytes(table, skewbit_table_entries(Some(coder))) }?.iter().map(entry);
    Ok(Some(Table::new(entries.collect::<Result<_, Error>>()?)?))
}

unsafe fn make(
    text: *const c_char,
    coder: *mut *mut Coder,
    parse: fn(&str) -> Result<Coder, Error>,
) -> c_int {
    guarded(|| {
        if text.is_null() || coder.is_null() {
            return Err(null());
        }
        // SAFETY: `text` ends in a zero byte, and `coder` can be written.
        let made = parse(&unsafe { CStr::from_ptr(text) }.to_string_lossy());
        unsafe { coder.write(std::ptr::null_mut()) };
        let made = made.map_err(|error| Fault(BAD_CONFIG, error.to_string()))?;
        unsafe { coder.write(Box::into_raw(Box::new(made))) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_coder_from_preset(name: *const c_char, coder: *mut *mut Coder) -> c_int {
    unsafe { make(name, coder, |name| name.parse().map(Preset::coder)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_coder_from_toml(text: *const c_char, coder: *mut *mut Coder) -> c_int {
    unsafe { make(text, coder, Coder::from_toml) }
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_coder_free(_coder: Option<Box<Coder>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_max_payload_bytes(coder: Option<&Coder>, width: u32, height: u32) -> u64 {
    coder
        .filter(|_| check_size(width.into(), height.into()).is_ok())
        .map_or(0, |coder| coder.max_payload_bytes(width, height))
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_table_entries(coder: Option<&Coder>) -> usize {
    coder.map_or(0, Coder::table_entries)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_fit_table(
    coder: Option<&Coder>,
    raster: *const u8,
    width: u32,
    height: u32,
    table: *mut u8,
) -> c_int {
    guarded(|| {
        let fitted = coder.ok_or_else(null)?.fit(&unsafe { image(raster, width, height) }?);
        let fitted = fitted.ok_or_else(|| Fault(BAD_ARGUMENT, "only a static coder has a table".into()))?;
        let entries: Vec<_> = fitted.entries().iter().map(|entry| entry.to_bits()).collect();
        unsafe { deliver(&entries, table, entries.len()) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_encode(
    coder: Option<&Coder>,
    table: *const u8,
    raster: *const u8,
    width: u32,
    height: u32,
    payload: *mut u8,
    capacity: usize,
    length: Option<&mut std::mem::MaybeUninit<usize>>,
) -> c_int {
    guarded(|| {
        let (coder, length) = coder.zip(length).ok_or_else(null)?;
        let coded = coder
            .encode_with(&unsafe { image(raster, width, height) }?, unsafe { read_table(coder, table) }?)?;
        length.write(coded.bytes.len());
        unsafe { deliver(&coded.bytes, payload, capacity) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_decode(
    coder: Option<&Coder>,
    table: *const u8,
    payload: *const u8,
    length: usize,
    width: u32,
    height: u32,
    raster: *mut u8,
    capacity: usize,
) -> c_int {
    guarded(|| {
        let (coder, _) = (coder.ok_or_else(null)?, check_size(width.into(), height.into())?);
        if stride(width) * height as usize > capacity {
            return Err(Fault(TOO_SMALL, format!("{capacity} bytes do not hold {width} x {height} pixels")));
        }
        let payload = Payload {
            bytes: unsafe { bytes(payload, length) }?.to_vec(),
            table: unsafe { read_table(coder, table) }?,
        };
        unsafe { deliver(coder.decode(&payload, width, height)?.raster(), raster, capacity) }
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
