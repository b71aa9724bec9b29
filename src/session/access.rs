//! Who may read and write a saved file. A save never lets in anyone who was not let in before.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use xattr::FileExt;

/// The attribute in which Linux keeps an access control list. Where a file has one, the group's bits in its mode are
/// not the group's rights, but the most that the list may grant.
const ACL: &str = "system.posix_acl_access";
const OWNER_WRITES: u32 = 0o200;
const OWNER_ONLY: u32 = 0o600;

/// The access that a draft is to have.
pub enum Access<'a> {
    /// That of the file which it replaces.
    Of(&'a Path),
    /// No more than that of the file which it copies.
    CopyOf(&'a Path),
}

impl Access<'_> {
    /// The mode to make the draft with. The system narrows it as it does for any new file.
    pub fn first_mode(&self) -> u32 {
        match self {
            Self::CopyOf(path) if acl(path).is_none() => {
                // A copy of a read-only model has to take the next save too.
                path.metadata().map_or(0o666, |metadata| metadata.mode() & 0o777) | OWNER_WRITES
            }
            Self::Of(_) | Self::CopyOf(_) => OWNER_ONLY,
        }
    }

    /// Gives it to a draft that is still empty.
    pub fn give(&self, draft: &File) -> io::Result<()> {
        let (Self::Of(path) | Self::CopyOf(path)) = self;
        let Ok(original) = path.metadata() else { return Ok(()) };
        let list = acl(path);
        let mut mode = match self {
            Self::Of(_) => {
                // Only root may give a file away.
                _ = fchown(draft, Some(original.uid()), None);
                copy_other_attributes(path, draft);
                original.mode() & 0o7777
            }
            Self::CopyOf(_) if list.is_some() => original.mode() & 0o777 | OWNER_WRITES,
            Self::CopyOf(_) => draft.metadata()?.mode() & 0o777,
        };
        if !keep_group(draft, &original)? {
            mode = without_group(mode);
        }
        match list {
            Some(list) => draft.set_xattr(ACL, &list)?,
            // The folder may have handed a list down.
            None if draft.get_xattr(ACL).is_ok_and(|inherited| inherited.is_some()) => draft.remove_xattr(ACL)?,
            None => {}
        }
        draft.set_permissions(PermissionsExt::from_mode(mode))
    }
}

fn acl(path: &Path) -> Option<Vec<u8>> {
    xattr::get_deref(path, ACL).ok().flatten()
}

/// Returns whether the draft has the original's group now. Only root and the group's members may give it that.
fn keep_group(draft: &File, original: &Metadata) -> io::Result<bool> {
    _ = fchown(draft, None, Some(original.gid()));
    Ok(draft.metadata()?.gid() == original.gid())
}

/// For a file that has another group than before: its group and all others get only what both had.
fn without_group(mode: u32) -> u32 {
    let shared = (mode >> 3) & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}

/// Such as labels and tags. Some are not ours to set, and none of those grants access.
fn copy_other_attributes(original: &Path, draft: &File) {
    for name in xattr::list_deref(original).into_iter().flatten().filter(|name| name != ACL) {
        if let Ok(Some(value)) = xattr::get_deref(original, &name) {
            _ = draft.set_xattr(&name, &value);
        }
    }
}

/// How many other names the file has. They keep the old text when it is replaced.
pub fn other_links(path: &Path) -> usize {
    path.metadata().map_or(0, |metadata| metadata.nlink().saturating_sub(1) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_group_gets_only_what_anyone_had() {
        assert_eq!([0o660, 0o664, 0o604, 0o666].map(without_group), [0o600, 0o644, 0o600, 0o666]);
    }
}
