import { realPath } from "./file-systems.js";
import { type Mount, mountAt } from "./mount-table.js";

/** As the mount table names them, less any "fuse." in front. Other FUSE volumes, such as exFAT and NTFS, are local. */
const SHARES = new Set([
  ...[
    "nfs",
    "nfs4",
    "cifs",
    "smb3",
    "smbnetfs",
    "smb",
    "afpfs",
    "webdav",
    "afs",
    "9p",
    "virtiofs",
    "vboxsf",
    "vmhgfs-fuse",
  ],
  ...["ceph", "ceph-fuse", "glusterfs", "lustre", "beegfs", "juicefs"],
  ...["sshfs", "rclone", "davfs", "curlftpfs", "gvfsd-fuse", "kio-fuse"],
  ...["s3fs", "gcsfuse", "goofys", "mountpoint-s3", "blobfuse", "blobfuse2", "google-drive-ocamlfuse", "onedriver"],
]);

/** The kind of network share that holds `path`, or would hold it, if any does. */
export function networkShareAt(path: string, table?: readonly Mount[]): string | undefined {
  const { type = "", source = "" } = mountAt(realPath(path), table) ?? {};
  // Some programs mount as plain "fuse", and give their name, or a web address, as what was mounted.
  const name = type === "fuse" ? source.replace(/^https?:.*/, "davfs").replace(/#.*/, "") : type.replace(/^fuse\./, "");
  return SHARES.has(name) ? name : undefined;
}
