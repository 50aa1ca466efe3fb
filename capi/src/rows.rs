//! Coding one payload by rows, through the caller's own functions for its bytes.

use std::ffi::{c_int, c_void};
use std::io;

use skewbit_model::{Coder, Decoder, Encoder, strided_bytes};

use crate::{BAD_ARGUMENT, Fault, Place, bytes, copy_out, create, guarded, null, read_table};

type WriteFn = unsafe extern "C" fn(*mut c_void, *const u8, usize) -> c_int;
type ReadFn = unsafe extern "C" fn(*mut c_void, *mut u8, usize, &mut usize) -> c_int;

/// A function of the caller's, and its first argument.
struct Callback<F>(F, *mut c_void);

fn check_status(what: &str, status: c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::other(format!("the {what} function returned {status}"))) }
}

impl Callback<WriteFn> {
    fn send(&self, bytes: &[u8]) -> Result<(), Fault> {
        // SAFETY: the caller's contract.
        let status =
            if bytes.is_empty() { 0 } else { unsafe { self.0(self.1, bytes.as_ptr(), bytes.len()) } };
        Ok(check_status("write", status).map_err(skewbit_model::Error::Io)?)
    }
}

impl io::Read for Callback<ReadFn> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut length = 0;
        // SAFETY: the caller's contract.
        check_status("read", unsafe { self.0(self.1, buffer.as_mut_ptr(), buffer.len(), &mut length) })?;
        if length > buffer.len() {
            Err(io::Error::other("the read function gave too much"))
        } else {
            Ok(length)
        }
    }
}

/// An encoder or a decoder as C holds it.
pub struct Rows<C, F> {
    /// This is taken out while it works, so it is gone after a failure as well as after the end.
    coding: Option<C>,
    callback: Callback<F>,
    row_bytes: usize,
    has_rows: bool,
}

impl<C, F> Rows<C, F> {
    fn new(coding: C, width: u32, callback: Callback<F>) -> Self {
        Self { coding: Some(coding), callback, row_bytes: skewbit_model::stride(width), has_rows: false }
    }

    fn take(&mut self) -> Result<C, Fault> {
        self.coding.take().ok_or_else(|| Fault(BAD_ARGUMENT, "the image has ended, or has failed".into()))
    }

    fn take_at_end(&mut self) -> Result<C, Fault> {
        if self.has_rows { self.take() } else { Err(Fault(BAD_ARGUMENT, "the image has no row".into())) }
    }
}

type RowEncoder = Rows<Encoder, WriteFn>;
type RowDecoder = Rows<Decoder, ReadFn>;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_encoder_new(
    coder: Option<&Coder>,
    table: *const u8,
    width: u32,
    write: Option<WriteFn>,
    user: *mut c_void,
    encoder: Place<*mut RowEncoder>,
) -> c_int {
    create(encoder, || {
        let (coder, write) = coder.zip(write).ok_or_else(null)?;
        let coding = Encoder::new(coder, width, unsafe { read_table(coder, table) }?.as_ref())?;
        Ok(Rows::new(coding, width, Callback(write, user)))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_encoder_write_rows(
    encoder: Option<&mut RowEncoder>,
    raster: *const u8,
    stride: usize,
    rows: u32,
) -> c_int {
    guarded(|| {
        let own = encoder.ok_or_else(null)?;
        let raster = unsafe { bytes(raster, strided_bytes(own.row_bytes, rows, stride)?) }?;
        let (mut coding, mut payload) = (own.take()?, Vec::new());
        for row in raster.chunks(stride) {
            coding.write_row(&row[..own.row_bytes])?;
            coding.drain(&mut payload);
            own.callback.send(payload.drain(..).as_slice())?;
            own.has_rows = true;
        }
        own.coding = Some(coding);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_encoder_finish(encoder: Option<&mut RowEncoder>) -> c_int {
    guarded(|| {
        let own = encoder.ok_or_else(null)?;
        let rest = own.take_at_end()?.finish();
        own.callback.send(&rest)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_encoder_free(_encoder: Option<Box<RowEncoder>>) {}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_decoder_new(
    coder: Option<&Coder>,
    table: *const u8,
    width: u32,
    read: Option<ReadFn>,
    user: *mut c_void,
    decoder: Place<*mut RowDecoder>,
) -> c_int {
    create(decoder, || {
        let (coder, read) = coder.zip(read).ok_or_else(null)?;
        let coding = Decoder::new(coder, width, unsafe { read_table(coder, table) }?.as_ref())?;
        Ok(Rows::new(coding, width, Callback(read, user)))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn skewbit_decoder_read_rows(
    decoder: Option<&mut RowDecoder>,
    raster: *mut u8,
    stride: usize,
    rows: u32,
) -> c_int {
    guarded(|| {
        let own = decoder.filter(|_| !raster.is_null()).ok_or_else(null)?;
        strided_bytes(own.row_bytes, rows, stride)?;
        let (mut coding, mut row) = (own.take()?, vec![0; own.row_bytes]);
        for y in 0..rows as usize {
            coding.read_row(&mut own.callback, &mut row)?;
            unsafe { copy_out(&row, raster, y * stride) };
            own.has_rows = true;
        }
        own.coding = Some(coding);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_decoder_finish(decoder: Option<&mut RowDecoder>) -> c_int {
    guarded(|| Ok(decoder.ok_or_else(null)?.take_at_end()?.finish()?))
}

#[unsafe(no_mangle)]
pub extern "C" fn skewbit_decoder_free(_decoder: Option<Box<RowDecoder>>) {}
