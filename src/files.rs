//! Writing files so that a failure never leaves half of one, or destroys the old one.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// What to do if the file is there already.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

/// Writes beside `path` and then renames.
pub(crate) fn save(
    path: &Path,
    if_exists: IfExists,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &std::fs::File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let attempt = || {
        let existing = path.metadata().ok();
        // A device or a pipe cannot be replaced, only written to.
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fill(&std::fs::File::options().write(true).open(path)?);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary =
            tempfile::Builder::new().prefix(".optop").make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(existing) = existing {
            temporary.as_file().set_permissions(existing.permissions())?;
        }
        fill(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        if if_exists == IfExists::Replace { temporary.persist(&target) } else { temporary.persist_noclobber(&target) }?;
        Ok(())
    };
    match attempt() {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_or_refused_save_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.yaml");
        save(&path, IfExists::Refuse, |out| out.write_all(b"old")).unwrap();
        assert!(save(&path, IfExists::Refuse, |out| out.write_all(b"new")).is_err());
        assert!(
            save(&path, IfExists::Replace, |out| out.write_all(b"half").and(Err(io::ErrorKind::StorageFull.into())))
                .is_err()
        );
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
