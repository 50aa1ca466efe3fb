//! A job's settings and buffers, chosen at random or for a fault.

use skewbit_hdl::system::memory::map::{self, Register};
use skewbit_hdl::{Role, Side};
use skewbit_model::patterns::Random;
use skewbit_model::stride;

use crate::fault::Fault;
use crate::packet::Expected;
use crate::system::frames::Frame;
use crate::system::memory::Manner;
use crate::system::regions::Buffer;
use crate::system::world::World;
use crate::system::*;

pub struct Job<'a> {
    pub packet: &'a Packet,
    /// For a video encoder.
    pub frame: Option<&'a Frame>,
    pub fault: Option<Fault>,
    pub random: Random,
    pub expected: Expected,
    pub settings: Vec<(Register, u32)>,
    pub is_bad_setting: bool,
    pub overflows_buffer: bool,
    pub raster: Buffer,
    pub payload: Buffer,
    /// The bytes of the input: the rows' own, or the payload's.
    pub input: Vec<u8>,
    /// The payload's length by the model.
    pub length: u32,
    pub manner: Manner,
}

/// Bits 63:32 of an address, with a carry into them that goes far, or not.
pub fn upper_half(random: &mut Random) -> u64 {
    let any = random.bits() >> 33;
    random.pick(&[0, 1, 0x7fff_ffff, 0xffff_fffe, any])
}

impl<'a> Job<'a> {
    /// Chooses the job's buffers, and the memory's manner.
    pub fn new(
        world: &mut World,
        packet: &'a Packet,
        frame: Option<&'a Frame>,
        fault: Option<Fault>,
    ) -> Flow<Self> {
        let (design, role, wrappers) = (world.design, world.role, world.design.wrappers());
        let (mut random, is_plain) =
            (Random(packet.scenario.map_or(0, |(seed, _)| !seed) ^ 0x55), packet.scenario.is_none());
        let (lanes, row_bytes) = (wrappers.bus_bits / 8, stride(packet.width.max(1)) as u32);
        let is_wide = wrappers.address_bits == 64;
        let mut address = |plain: u64| {
            let page: u64 = random.pick(&[1, 0x7_ffff, 0x8_0000, 0xf_ffff, 0x1_2345]) << 12;
            let before = random.pick(&[2, 20, 200]);
            let low = (page as u32 - lanes * random.below(before)).into();
            match (is_plain, is_wide) {
                (true, false) => plain,
                (true, true) => plain + (5 << 32),
                (false, false) => low,
                (false, true) => (upper_half(&mut random) << 32) + random.pick(&[low, low | 0xffff_f000]),
            }
        };
        let mut raster = Buffer {
            address: address(0x1000_0000),
            stride: row_bytes,
            line_bytes: row_bytes,
            lines: packet.height,
        };
        let mut payload = Buffer { address: address(0x8000_0000), lines: 1, ..Buffer::default() };
        if !is_plain {
            let widest = random.pick(&[1, 20, 5000, 1 << 20]);
            raster.stride = (row_bytes + random.below(widest)).min((1 << 31) / packet.height.max(1));
        }

        let expected = packet.expected(design, role)?;
        let length = match (frame.and_then(|frame| frame.page.as_ref()), &expected) {
            (Some(page), _) => design.coder().encode_with(page, packet.table.clone())?.bytes.len(),
            (None, Expected::Exactly(payload, _)) if role == Role::Encoder => payload.bytes.len(),
            _ => packet.stream.bytes.len(),
        } as u32;
        payload.line_bytes = match fault {
            _ if role == Role::Decoder => length,
            Some(Fault::FullBuffer) => {
                let most = random.pick(&[1, 20, length]).min(length);
                if random.one_in(4) { 0 } else { length - 1 - random.below(most) }
            }
            Some(Fault::ExactBuffer) => length,
            _ => random.pick(&[1 << 24, 1 << 24, u32::MAX]),
        };

        // A buffer that would pass the top of the address space moves down until it just fits.
        let top = 1_u128 << wrappers.address_bits;
        let wraps = fault == Some(Fault::WrappingBuffer);
        let wraps_payload =
            wrappers.payload == Side::Memory && (wrappers.pixels != Side::Memory || random.one_in(2));
        for (buffer, side, wraps) in [
            (&mut raster, wrappers.pixels, wraps && !wraps_payload),
            (&mut payload, wrappers.payload, wraps && wraps_payload),
        ] {
            let highest = ((top - u128::from(buffer.extent())) & !u128::from(lanes - 1)) as u64;
            if wraps && buffer.extent() > lanes {
                buffer.address = highest + u64::from(lanes);
            } else if buffer.address >= highest || (!is_plain && random.one_in(8)) {
                buffer.address = highest;
                world.note(AT_THE_TOP, side == Side::Memory);
            }
        }
        let mut wraps = [&raster, &payload]
            .iter()
            .any(|buffer| u128::from(buffer.address) + u128::from(buffer.extent()) > top);

        let (mut width, mut height) = frame.map_or((packet.width, packet.height), |frame| frame.size);
        let needs_height = role == Role::Decoder || wrappers.pixels == Side::Memory;
        let (mut addresses, mut pitch) = ([raster.address, payload.address], raster.stride);
        match fault {
            Some(Fault::OddAddress) => {
                let is_payload =
                    wrappers.payload == Side::Memory && (wrappers.pixels != Side::Memory || random.one_in(2));
                addresses[usize::from(is_payload)] += u64::from(1 + random.below(lanes - 1));
            }
            Some(Fault::HugeSize) if needs_height && random.one_in(2) => {
                let beyond = if role == Role::Encoder { design.max_rows() + 1 } else { 1 << 24 };
                height = random.pick(&[beyond, height + (1 << 24), height + (1 << 31)]);
            }
            Some(Fault::HugeSize) => width += 1 << (16 + random.below(16)),
            Some(Fault::ShortStride) => pitch = random.pick(&[0, row_bytes - 1]),
            // Four rows of this stride cross two 4 GB lines.
            Some(Fault::WrappingBuffer)
                if is_wide && wrappers.pixels == Side::Memory && height > 3 && random.one_in(2) =>
            {
                (addresses, pitch, wraps) = ([1 << 32, 0], u32::MAX, true);
            }
            _ => {}
        }
        let is_bad_setting = matches!(fault, Some(Fault::OddAddress | Fault::HugeSize | Fault::ShortStride))
            || wraps
            || !(1..=design.max_width()).contains(&width)
            || (needs_height && height == 0);
        let mut settings = vec![
            (map::WIDTH, width),
            (map::HEIGHT, height),
            (map::STRIDE, pitch),
            (map::THRESHOLD, frame.map_or(7, |frame| frame.settings.threshold.into())),
            (map::BLACK_LEVEL, frame.map_or(7, |frame| frame.settings.black_level.into())),
            (map::RASTER, addresses[0] as u32),
            (map::PAYLOAD, addresses[1] as u32),
            (map::PAYLOAD_BYTES, payload.line_bytes),
        ];
        let highs = [map::RASTER_HIGH, map::PAYLOAD_HIGH].into_iter().zip(addresses);
        settings
            .extend(highs.filter(|_| is_wide).map(|(register, address)| (register, (address >> 32) as u32)));

        let input = match role {
            Role::Encoder => {
                let rows =
                    packet.stream.bytes.chunks((row_bytes as usize).next_multiple_of(packet.stream.lanes));
                rows.flat_map(|row| row.iter().take(row_bytes as usize)).copied().collect()
            }
            Role::Decoder => packet.stream.bytes.clone(),
        };
        let (one_port, order, bursts) = (random.one_in(4), random.below(3), random.pick(&[1, 3, 20]));
        let manner = Manner {
            one_port: one_port && !is_plain,
            data_first: order == 1 && !is_plain,
            address_first: order == 2 && !is_plain,
            is_blocked: false,
            good_bursts: (fault == Some(Fault::BusError)).then(|| random.below(bursts)),
        };
        let in_memory = |side: Side| side == Side::Memory && !is_bad_setting;
        world.note(ONE_PORT, manner.one_port);
        for (bin, line) in [(ACROSS_4_KB, 4096), (ACROSS_4_GB, 1 << 32)] {
            let crosses = |buffer: &Buffer, bytes: u32| buffer.address % line + u64::from(bytes) > line;
            world.note(bin, in_memory(wrappers.pixels) && crosses(&raster, row_bytes));
            world.note(bin, in_memory(wrappers.payload) && crosses(&payload, length));
        }
        world.note(
            RAGGED_STRIDE,
            in_memory(wrappers.pixels) && packet.height > 1 && !raster.stride.is_multiple_of(lanes),
        );
        let overflows_buffer = fault == Some(Fault::FullBuffer);
        Ok(Self {
            packet,
            frame,
            fault,
            random,
            expected,
            settings,
            is_bad_setting,
            overflows_buffer,
            raster,
            payload,
            input,
            length,
            manner,
        })
    }
}
