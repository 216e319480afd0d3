/// The library caught a panic, or refused an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CursiveError {
    /// As in the library's C header.
    pub status: i32,
    pub message: String,
}

impl std::fmt::Display for CursiveError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for CursiveError {}

/// `call` must store a `T` whenever it returns 0.
unsafe fn cursive_catch<T>(call: impl FnOnce(*mut T) -> i32) -> Result<T, CursiveError> {
    let mut result = std::mem::MaybeUninit::uninit();
    match call(result.as_mut_ptr()) {
        0 => Ok(unsafe { result.assume_init() }),
        status => {
            let message = unsafe { std::ffi::CStr::from_ptr(sys::cursive_message()) };
            let message = message.to_string_lossy().into_owned();
            Err(CursiveError { status, message })
        }
    }
}
