//! Keeping our files off the standard descriptors.

use std::io;

/// Gives each closed standard descriptor a file that fails every use, for good. Call it before
/// opening anything, which would otherwise take that number and get whatever the program prints.
///
/// Moving a file to another number once it is open would be too late for another thread's write.
pub fn plug_standard_descriptors() -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::fd::AsRawFd;

        use rustix::stdio::{stderr, stdin, stdout};
        for (descriptor, is_input) in [(stdin(), true), (stdout(), false), (stderr(), false)] {
            while rustix::io::fcntl_getfd(descriptor) == Err(rustix::io::Errno::BADF) {
                let plug =
                    std::fs::File::options().read(!is_input).write(is_input).open("/dev/null")?;
                // Another thread may have been quicker.
                if plug.as_raw_fd() <= 2 {
                    std::mem::forget(plug);
                }
            }
        }
    }
    Ok(())
}
