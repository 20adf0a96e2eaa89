description: Keeps one of each set of identical files where it is, and trashes the others.

# Each of these needs its own copy of a file. The signs are those of the `disks` pack.
units:
  - project.type: { exists: true }
  - name: [node_modules, site-packages]
  - has: pyvenv.cfg
  # Databases
  - has: [PG_VERSION, ibdata1, aria_log_control, WiredTiger, data.mdb]
  - all: [{ has: CURRENT }, { has: { glob: "MANIFEST-*" } }]
  # Virtual machines
  - has: { glob: "*.{vbox,vmx,vmcx,ovf}" }
  - ext: [vmwarevm, pvm, utm]
  # restic, Borg, Kopia, an iPhone, and Time Machine
  - all: [{ has: config }, { has: data }, { has: keys }, { has: snapshots }]
  - all: [{ has: config }, { has: data }, { has: { glob: "{index,hints}.[0-9]*" } }]
  - has: [kopia.repository.f, Manifest.plist]
  - name: { glob: "{Backups.backupdb,*.sparsebundle,*.backupbundle}" }

keep: [highest-resolution, highest-bitrate, clean-name, readable-name, oldest, shortest-path]

duplicates:
  exact: trash
