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
            Self::CopyOf(path) if matches!(acl(path), Ok(None)) => {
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
        let mut list = acl(path)?;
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
            mode = match &mut list {
                Some(list) => mode & 0o770 | list_without_group(list),
                None => without_group(mode),
            };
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

fn acl(path: &Path) -> io::Result<Option<Vec<u8>>> {
    if !cfg!(target_os = "linux") {
        return Ok(None);
    }
    match xattr::get_deref(path, ACL) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(None),
        list => list,
    }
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

/// The same for an access list, where any named group and the mask count too. Returns the rights that all those had.
fn list_without_group(list: &mut [u8]) -> u32 {
    // A version of 4 bytes comes first. Each entry has 8, of which the first is its kind and the third its rights.
    const GROUP: u8 = 0x04;
    const NAMED_GROUP: u8 = 0x08;
    const MASK: u8 = 0x10;
    const OTHERS: u8 = 0x20;
    let entries = list.get_mut(4..).unwrap_or_default().as_chunks_mut::<8>().0;
    let bounds = entries.iter().filter(|entry| matches!(entry[0], GROUP | NAMED_GROUP | MASK | OTHERS));
    let shared = bounds.fold(0o7, |shared, entry| shared & entry[2]);
    for entry in entries.iter_mut().filter(|entry| matches!(entry[0], GROUP | OTHERS)) {
        entry[2] = shared;
    }
    shared.into()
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

    #[test]
    fn with_a_list_the_mask_is_not_taken_for_the_groups_rights() {
        // The owner, one named user, the group, the mask, and others.
        let list = |rights: [u8; 5]| {
            let entries = [0x01, 0x02, 0x04, 0x10, 0x20].into_iter().zip(rights);
            [2, 0, 0, 0]
                .into_iter()
                .chain(entries.flat_map(|(kind, own)| [kind, 0, own, 0, 9, 9, 9, 9]))
                .collect::<Vec<u8>>()
        };
        for (before, after) in [([6, 6, 0, 6, 4], [6, 6, 0, 6, 0]), ([6, 6, 6, 6, 4], [6, 6, 4, 6, 4])] {
            let mut narrowed = list(before);
            assert_eq!(list_without_group(&mut narrowed), u32::from(after[4]));
            assert_eq!(narrowed, list(after));
        }
    }
}
