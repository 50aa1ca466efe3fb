//! The blocks by which tiles share the two buses, against plain lists of bursts and accesses.

use std::collections::VecDeque;
use std::ops::BitOr;

use skewbit_hdl::Wrappers;
use skewbit_hdl::system::tiles::{BusArbiter, BusTap, LiteAnswer, Offer, RegisterWindows, WindowTap};
use skewbit_model::patterns::Random;

use crate::{Rig, number};

const TILES: usize = 3;
const BURSTS: u32 = 40;

/// The arbiter, with a tap for each tile.
struct Shared {
    arbiter: Rig<BusArbiter>,
    taps: Vec<Rig<BusTap>>,
}

impl Shared {
    fn new() -> Self {
        let mut wrappers = Wrappers::default();
        wrappers.engines = TILES as u32;
        let arbiter = Rig::after_reset(BusArbiter::new(&wrappers), |block, reset| block.reset.next = reset);
        Self { arbiter, taps: (0..TILES).map(|tile| Rig::new(BusTap::new(tile))).collect() }
    }

    /// Lets the grant reach the taps, and their offers the arbiter. The core joins the offers by OR.
    fn settle(&mut self) {
        for _ in 0..2 {
            let (grant, mut all) = (self.arbiter.settle().grant.val(), Offer::default());
            for tap in &mut self.taps {
                tap.grant.next = grant;
                let own = tap.settle().offer.val();
                macro_rules! join {
                    ($($field:ident)*) => { $(all.$field = BitOr::bitor(all.$field, own.$field);)* };
                }
                join!(write_requests write_id write_address write_length word_valid word strobes word_last);
                join!(read_requests read_id read_address read_length takes_arrival);
            }
            self.arbiter.offer.next = all;
        }
        self.arbiter.settle();
    }
}

/// A tile's bursts in their order, each as its address and its count of words.
fn bursts(tile: usize) -> impl Iterator<Item = (u32, u32)> {
    (0..BURSTS).map(move |burst| ((tile as u32) << 20 | burst << 8, 1 + (burst + tile as u32) % 4))
}

/// The words of a burst, each with a flag for the last. A word's value tells its place.
fn words((address, count): (u32, u32)) -> impl Iterator<Item = (u32, bool)> {
    (0..count).map(move |word| (address + word, word + 1 == count))
}

/// Every tile always asks, so the tiles must take strict turns.
fn in_turns() -> Vec<(usize, (u32, u32))> {
    let turn = |turn: usize| (turn % TILES, bursts(turn % TILES).nth(turn / TILES).unwrap());
    (0..TILES * BURSTS as usize).map(turn).collect()
}

#[test]
fn the_tiles_write_whole_bursts_in_turn_and_each_gets_its_own_answers() {
    let (mut shared, mut random) = (Shared::new(), Random(1));
    let queues = |tile| (bursts(tile).collect(), bursts(tile).flat_map(words).collect());
    let mut waiting: Vec<(VecDeque<_>, VecDeque<_>)> = (0..TILES).map(queues).collect();
    let (mut addresses, mut data, mut answered) = (Vec::<(usize, _)>::new(), Vec::new(), Vec::new());
    let mut answers = 0;
    while answered.len() < TILES * BURSTS as usize {
        for (tap, (bursts, words)) in shared.taps.iter_mut().zip(&waiting) {
            let (&(address, count), &(word, last)) =
                (bursts.front().unwrap_or(&(0, 1)), words.front().unwrap_or(&(0, false)));
            (tap.axi_awvalid.next, tap.axi_wvalid.next) = (!bursts.is_empty(), !words.is_empty());
            (tap.axi_awaddr.next, tap.axi_awlen.next) = (number(address), number(count - 1));
            (tap.axi_wdata.next, tap.axi_wlast.next) = (number(word), last);
        }
        let bus = &mut shared.arbiter.m_axi;
        (bus.awready.next, bus.wready.next) = (random.one_in(3), random.one_in(2));
        let whole = addresses.len().min(data.iter().filter(|(_, last)| *last).count());
        bus.bvalid.next = answers < whole && random.one_in(2);
        bus.bid.next = addresses.get(answers).map_or(0, |burst| burst.0).into();
        answers += usize::from(bus.bvalid.next);
        shared.settle();

        let bus = &shared.arbiter.m_axi;
        if bus.awvalid.val() && bus.awready.val() {
            let burst = (bus.awaddr.val().index() as u32, bus.awlen.val().index() as u32 + 1);
            addresses.push((bus.awid.val().index(), burst));
        }
        data.extend(
            (bus.wvalid.val() && bus.wready.val()).then(|| (bus.wdata.val().index() as u32, bus.wlast.val())),
        );
        for (tile, (tap, (bursts, words))) in shared.taps.iter().zip(&mut waiting).enumerate() {
            bursts.pop_front_if(|_| tap.axi_awready.val());
            words.pop_front_if(|_| tap.axi_wready.val());
            answered.extend(tap.axi_bvalid.val().then_some(tile));
        }
        shared.arbiter.tick();
    }
    assert_eq!(addresses, in_turns());
    assert_eq!(data, in_turns().into_iter().flat_map(|(_, burst)| words(burst)).collect::<Vec<_>>());
    assert_eq!(answered, in_turns().into_iter().map(|(tile, _)| tile).collect::<Vec<_>>());
}

#[test]
fn the_tiles_read_in_turn_and_each_gets_its_own_words_in_any_interleaving() {
    let (mut shared, mut random) = (Shared::new(), Random(2));
    let mut waiting: Vec<VecDeque<_>> = (0..TILES).map(|tile| bursts(tile).collect()).collect();
    let wanted: Vec<Vec<_>> = (0..TILES).map(|tile| bursts(tile).flat_map(words).collect()).collect();
    let (mut asked, mut owed, mut got) = (Vec::new(), vec![VecDeque::new(); TILES], vec![Vec::new(); TILES]);
    let mut offered = None;
    while got.concat().len() < wanted.concat().len() {
        for (tap, bursts) in shared.taps.iter_mut().zip(&waiting) {
            let &(address, count) = bursts.front().unwrap_or(&(0, 1));
            (tap.axi_arvalid.next, tap.axi_rready.next) = (!bursts.is_empty(), random.one_in(2));
            (tap.axi_araddr.next, tap.axi_arlen.next) = (number(address), number(count - 1));
        }
        let (bus, tile) = (&mut shared.arbiter.m_axi, random.below(TILES as u32) as usize);
        offered = offered.or_else(|| Some((tile, owed[tile].pop_front()?)));
        let (id, (word, last)): (usize, (u32, bool)) = offered.unwrap_or_default();
        (bus.arready.next, bus.rvalid.next) = (random.one_in(2), offered.is_some());
        (bus.rid.next, bus.rdata.next, bus.rlast.next) = (id.into(), number(word), last);
        shared.settle();

        let (arbiter, bus) = (&shared.arbiter, &shared.arbiter.m_axi);
        offered.take_if(|_| bus.rready.val());
        if bus.arvalid.val() && bus.arready.val() {
            let burst = (bus.araddr.val().index() as u32, bus.arlen.val().index() as u32 + 1);
            asked.push((bus.arid.val().index(), burst));
            owed[bus.arid.val().index()].extend(words(burst));
        }
        for ((tap, bursts), got) in shared.taps.iter().zip(&mut waiting).zip(&mut got) {
            bursts.pop_front_if(|_| tap.axi_arready.val());
            let word = (arbiter.shared_rdata.val().index() as u32, arbiter.shared_rlast.val());
            got.extend((tap.axi_rvalid.val() && tap.axi_rready.val()).then_some(word));
        }
        shared.arbiter.tick();
    }
    assert_eq!((asked, got), (in_turns(), wanted));
}

#[test]
fn an_access_reaches_the_tile_of_its_window_unless_an_answer_waits() {
    let mut windows = Rig::new(RegisterWindows::new(TILES, 8));
    for (window, waits) in (0..32_u32).flat_map(|window| [(window, false), (window, true)]) {
        let slave = &mut windows.s_axil;
        (slave.awvalid.next, slave.awaddr.next) = (true, number(window << 8 | 0x14));
        (slave.arvalid.next, slave.araddr.next) = (true, number((31 - window) << 8 | 0x18));
        windows.answer.next = LiteAnswer { write_valid: waits, read_valid: !waits, ..LiteAnswer::default() };
        let (write, read) = (windows.settle().lite_write.val(), windows.lite_read.val());
        // An access beyond the last window goes to the first tile, at an offset with no register.
        let place =
            |window: u32, offset| if window < TILES as u32 { (window as usize, offset) } else { (0, 0x80) };
        let (written, fetched) = (place(window, 0x14), place(31 - window, 0x18));
        assert_eq!([write.offset.index() & 0xff, read.offset.index() & 0xff], [written.1, fetched.1]);
        for tile in 0..TILES {
            let mut tap = Rig::new(WindowTap::new(tile));
            (tap.lite_write.next, tap.lite_read.next) = (write, read);
            (tap.axil_rvalid.next, tap.axil_rdata.next) = (waits, number(7_u32));
            assert_eq!(
                (tap.settle().axil_awvalid.val(), tap.axil_arvalid.val(), tap.answer.val().word),
                (tile == written.0 && !waits, tile == fetched.0 && waits, number(7 * u32::from(waits))),
            );
        }
    }
}
