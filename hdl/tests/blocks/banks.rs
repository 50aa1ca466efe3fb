//! The RAMs whose banks are cleared side by side.

use skewbit_hdl::context::{BANK_WORDS, BankedRam};
use skewbit_hdl::jbig2::LargeStateRam;
use skewbit_model::patterns::Random;

use crate::{Rig, number};

#[test]
fn the_banks_act_as_one_ram_and_are_all_written_at_once() {
    for words in [256, BANK_WORDS, 2 * BANK_WORDS, 16 * BANK_WORDS] {
        let (mut rig, mut random) = (Rig::new(BankedRam::<8>::new(words)), Random(1));
        let (mut stored, mut due, mut checked) = (vec![None; words], None, 0);
        // Few addresses are used in each bank, so that most reads find a word.
        let address =
            |random: &mut Random| (random.below(16) << 12 | random.pick(&[0, 1, 4095])) as usize % words;
        for _ in 0..2000 {
            let (from, to, data) = (address(&mut random), address(&mut random), random.bits() as u8);
            (rig.read.next, rig.write.next, rig.all_banks.next) =
                (!random.one_in(3), random.one_in(2), random.one_in(20));
            (rig.read_address.next, rig.write_address.next) = (number(from as u32), number(to as u32));
            rig.write_data.next = number(data);
            let step = if rig.all_banks.next { BANK_WORDS } else { words };
            let written: Vec<_> = (to % step..words).step_by(step).filter(|_| rig.write.next).collect();
            if rig.read.next {
                due = stored[from].filter(|_| !written.contains(&from));
            }
            written.into_iter().for_each(|place| stored[place] = Some(data));
            rig.tick();
            if let Some(due) = due {
                assert_eq!(rig.settle().read_data.val(), number(due), "{words} words");
                checked += 1;
            }
        }
        assert!(checked > 1000, "{checked}");
    }
}

#[test]
fn the_mq_states_are_cleared_in_one_banks_time_and_a_read_sees_the_write_of_its_clock() {
    for contexts in [1 << 13, 1 << 16] {
        let (mut rig, mut random) = (Rig::new(LargeStateRam::new(contexts)), Random(1));
        let places = [0, 1, BANK_WORDS as u32 - 1];
        let address = |random: &mut Random| (random.below(16) << 12 | random.pick(&places)) % contexts as u32;
        // The second round clears what the first has written.
        for _ in 0..2 {
            (rig.write.next, rig.clears.next, rig.read.next, rig.write_data.next) =
                (true, true, false, 0.into());
            for place in places {
                rig.write_address.next = number(place);
                rig.tick();
            }
            rig.clears.next = false;
            let (mut stored, mut due) = (vec![0; contexts], Vec::new());
            for _ in 0..500 {
                let (from, to) = (address(&mut random), address(&mut random));
                let state = random.below(47) | random.below(2) << 6;
                (rig.read.next, rig.write.next) = (!random.one_in(3), random.one_in(3));
                (rig.read_address.next, rig.write_address.next) = (number(from), number(to));
                rig.write_data.next = number(state);
                if rig.write.next {
                    stored[to as usize] = state;
                }
                due.extend(rig.read.next.then_some(stored[from as usize]));
                rig.tick();
                if let [.., due, _] = due[..] {
                    assert_eq!(rig.settle().read_data.val(), number(due), "{contexts} contexts");
                }
            }
        }
    }
}
