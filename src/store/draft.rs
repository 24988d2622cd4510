//! A new file that has no name until it is whole, so that an interrupted program leaves no part of it.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use tempfile::NamedTempFile;

/// These are the permissions of a new file, before the user's umask.
#[derive(Clone, Copy)]
pub enum Access {
    Usual = 0o666,
    Private = 0o600,
}

pub struct Draft<'a> {
    pub file: File,
    folder: &'a Path,
    access: Access,
}

impl<'a> Draft<'a> {
    pub fn new(folder: &'a Path, access: Access) -> io::Result<Self> {
        let file = open_linkable(folder, access).or_else(|_| tempfile::tempfile_in(folder))?;
        Ok(Self {
            file,
            folder,
            access,
        })
    }

    /// Puts the content on the disk, under a hidden name that the caller is to replace at once. A
    /// system that cannot give the file a name gets a copy of it.
    pub fn finish(mut self) -> io::Result<NamedTempFile> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".schedrisk-");
        self.file.sync_all()?;
        let linked = builder.make_in(self.folder, |path| {
            let file = self.file.try_clone()?;
            link(&file, path).map(|()| file)
        });
        linked.or_else(|_| {
            let mut options = File::options();
            options
                .read(true)
                .write(true)
                .create_new(true)
                .mode(self.access as u32);
            let copy = builder.make_in(self.folder, |path| options.open(path))?;
            self.file.rewind()?;
            io::copy(&mut self.file, &mut copy.as_file())?;
            Ok(copy)
        })
    }
}

#[cfg(target_os = "linux")]
fn open_linkable(folder: &Path, access: Access) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, open};

    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    Ok(open(folder, flags, Mode::from_raw_mode(access as u32))?.into())
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    let source = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, source, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn open_linkable(_: &Path, _: Access) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_given_a_name_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let mut draft = Draft::new(folder.path(), Access::Private).unwrap();
        // No system can give a name to a file whose name has been removed.
        draft.file = NamedTempFile::new_in(folder.path()).unwrap().into_file();
        draft.file.write_all(b"whole").unwrap();
        let finished = draft.finish().unwrap();
        assert_eq!(std::fs::read(finished.path()).unwrap(), b"whole");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
