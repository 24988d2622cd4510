//! Writes a file so that a failure loses neither its content nor anyone's access to it.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::access::copy_access;
use super::draft::{Access, Draft};
use super::target::{Target, folder_of};
use crate::Problem;

/// Converts an error from the operating system to a problem, without the error number.
pub fn io_problem(path: &Path, action: &str, error: &io::Error) -> Problem {
    let mut text = error.to_string();
    // Only the first letter changes, because the rest may hold a file's name.
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    let reason = text.split(" (os error").next().unwrap_or_default();
    let reason = reason.split(" at path ").next().unwrap_or_default();
    let remedy = match error.kind() {
        io::ErrorKind::NotFound => "Check the name and the folder",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "Free some space, or choose another location"
        }
        io::ErrorKind::IsADirectory => "Give the name of a file, not a folder",
        _ => "Check its permissions, or choose another location",
    };
    Problem::new(format!("cannot {action}: {reason}"))
        .in_file(path.display())
        .remedy(remedy)
}

pub(super) fn create_folder_of(path: &Path) -> Result<(), Problem> {
    let folder = folder_of(path);
    fs::create_dir_all(folder).map_err(|error| io_problem(folder, "create the folder", &error))
}

/// Writes beside `path`, and renames over it only once everything is on the disk.
///
/// If a rename would lose the file's owner or its hard links, the finished content is copied into
/// the file instead. A stream, such as `/dev/stdout`, is added to and never replaced.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Problem> {
    let written = match Target::of(path) {
        Target::File(file) => replace(&file, write),
        Target::StandardOutput => write_stream(io::stdout().lock(), write),
        Target::StandardError => write_stream(io::stderr().lock(), write),
        Target::Descriptor(link) => {
            open_descriptor(&link).and_then(|file| write_stream(file, write))
        }
        Target::Device => {
            let device = File::options().write(true).open(path);
            device.and_then(|device| write_stream(device, write))
        }
    };
    written.map_err(|error| io_problem(path, "write the file", &error))
}

/// Writes through a buffer. A reader that closes a pipe has all that it wanted, so that is no error.
pub fn write_stream(
    stream: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(stream);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

fn open_descriptor(link: &Path) -> io::Result<File> {
    // Linux would open the file again for writing, even if the descriptor is only for reading.
    refuse_read_only(&fs::symlink_metadata(link)?)?;
    File::options().append(true).open(link)
}

fn refuse_read_only(metadata: &fs::Metadata) -> io::Result<()> {
    if metadata.permissions().readonly() {
        return Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    Ok(())
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let folder = folder_of(path);
    match fs::metadata(path) {
        Ok(metadata) => refuse_read_only(&metadata)?,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let draft = Draft::new(folder, Access::Usual)?;
            write_stream(&draft.file, write)?;
            let new = draft.finish()?;
            new.as_file().sync_all()?;
            new.persist(path)?;
            return sync_folder(folder);
        }
        Err(error) => return Err(error),
    }
    // Opening the file proves that this user may write it, which a rename would not check.
    let old = File::options().write(true).open(path)?;
    // The new file is private until it gets the access of the old one.
    let temporary_folder = std::env::temp_dir();
    let draft = match Draft::new(folder, Access::Private) {
        Ok(draft) => draft,
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            let elsewhere = Draft::new(&temporary_folder, Access::Private)?;
            write_stream(&elsewhere.file, write)?;
            return overwrite(&old, elsewhere.finish()?);
        }
        Err(error) => return Err(error),
    };
    write_stream(&draft.file, write)?;
    let mut new = draft.finish()?;
    if copy_access(&old, new.as_file())? {
        new.as_file().sync_all()?;
        match new.persist(path) {
            Ok(_) => return sync_folder(folder),
            // A file that is a mount point, as in a container, can be written but not replaced.
            Err(refused) => new = refused.file,
        }
    }
    overwrite(&old, new)
}

/// Copies `new` into `old`. `new` stays on the disk for as long as `old` is incomplete.
fn overwrite(mut old: &File, new: NamedTempFile) -> io::Result<()> {
    let mut source = new.as_file();
    source.sync_all()?;
    let (old_length, new_length) = (old.metadata()?.len(), source.metadata()?.len());
    // The file grows first, so that a full disk is found while the old content is still whole.
    old.seek(SeekFrom::Start(old_length))?;
    source.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = io::copy(&mut source, &mut old).and_then(|_| old.sync_all()) {
        old.set_len(old_length)?;
        return Err(error);
    }
    old.rewind()?;
    source.rewind()?;
    let copied = io::copy(&mut source.take(old_length), &mut old)
        .and_then(|_| old.set_len(new_length))
        .and_then(|()| old.sync_all());
    if let Err(error) = copied {
        let (_, kept) = new.keep()?;
        let kind = error.kind();
        let cause = format!(
            "it is incomplete ({kind}), and its new content is in {}",
            kept.display()
        );
        return Err(io::Error::new(kind, cause));
    }
    Ok(())
}

/// Puts a rename on the disk. Some systems cannot open or sync a folder, which is no error.
fn sync_folder(folder: &Path) -> io::Result<()> {
    let Ok(folder) = File::open(folder) else {
        return Ok(());
    };
    match folder.sync_all() {
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::InvalidInput | ErrorKind::Unsupported
            ) =>
        {
            Ok(())
        }
        result => result,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |out| {
            out.write_all(b"half of the ne")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.unwrap_err().to_string().contains("Free some space"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    /// A program that is ended by a signal leaves the folder as it is at that moment.
    #[test]
    fn the_folder_holds_no_part_of_a_file_while_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.html");
        for (files_before, content) in [(0, "first"), (1, "second")] {
            let write = |out: &mut dyn Write| {
                out.write_all(content.as_bytes())?;
                out.flush()?;
                assert_eq!(fs::read_dir(folder.path())?.count(), files_before);
                Ok(())
            };
            write_atomically(&path, write).unwrap();
            assert_eq!(fs::read_to_string(&path).unwrap(), content);
        }
    }

    #[test]
    #[cfg(unix)]
    fn every_link_to_a_file_gets_the_new_content() {
        let folder = tempfile::tempdir().unwrap();
        let [path, hard, symbolic] =
            ["file", "hard", "symbolic"].map(|name| folder.path().join(name));
        // The symbolic link is made before the file that it names.
        std::os::unix::fs::symlink("file", &symbolic).unwrap();
        write_atomically(&symbolic, |out| out.write_all(b"first")).unwrap();
        fs::hard_link(&path, &hard).unwrap();
        for content in ["much longer than before", "short", ""] {
            write_atomically(&symbolic, |out| out.write_all(content.as_bytes())).unwrap();
            assert_eq!(fs::read_to_string(&hard).unwrap(), content);
        }
        assert!(symbolic.is_symlink());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_replaced_file_keeps_its_owner_mode_and_attributes() {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

        use rustix::fs::{XattrFlags, getxattr, setxattr};

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("team.txt");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
        // Only an administrator can set the owner, and only some disks can hold the attribute.
        chown(&path, Some(1234), Some(5678)).ok();
        setxattr(&path, "user.team", b"planning", XattrFlags::empty()).ok();
        let access = || {
            let (metadata, mut value) = (fs::metadata(&path).unwrap(), [0; 8]);
            getxattr(&path, "user.team", &mut value[..]).ok();
            (metadata.uid(), metadata.gid(), metadata.mode(), value)
        };
        let before = access();
        write_atomically(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(access(), before);
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }
}
