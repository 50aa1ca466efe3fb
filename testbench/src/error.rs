//! The crate's one error type. A core that disagrees with the model is no error but a `Failure`.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a check could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The image does not fit the line buffers.
    #[error("the image is {width} pixels wide, but the cores are built for at most {max_width}")]
    TooWide {
        /// The image's width.
        width: u32,
        /// The cores' maximum.
        max_width: u32,
    },
    /// A waveform or a saved case cannot be used.
    #[error("{0}")]
    Input(String),
    /// From the model.
    #[error(transparent)]
    Model(#[from] skewbit_model::Error),
    /// The coder has no cores.
    #[error(transparent)]
    Unsupported(#[from] skewbit_hdl::Unsupported),
    /// From the Verilog writer or an outside program.
    #[error(transparent)]
    Synth(#[from] skewbit_synth::Error),
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
