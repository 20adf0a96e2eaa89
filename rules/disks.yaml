description: Gives all that an old disk holds a place. A folder stays whole, unless it is plainly a heap of loose files.

x-folders:
  - &project { project.type: { exists: true } }
  - &database
    any:
      - has: [PG_VERSION, ibdata1, aria_log_control, WiredTiger, data.mdb]
      - all: [{ has: CURRENT }, { has: { glob: "MANIFEST-*" } }]
  - &model
    any:
      - has: [model_index.json, saved_model.pb, adapter_config.json]
      - all: [{ has: config.json }, { has: { glob: "{*.safetensors,pytorch_model*.bin,*.onnx,tf_model.h5}" } }]
      - name: { glob: "{models--*,.ollama}" }
  - &machine
    any:
      - has: { glob: "*.{vbox,vmx,vmcx,ovf}" }
      - ext: [vmwarevm, pvm, utm]
  - &docker
    any:
      - has: _data
        dir: { glob: "**/volumes" }
      - all: [{ has: containers }, { has: [overlay2, volumes] }, { has: image }]
  - &backup-set
    any:
      # restic, Borg, Kopia, an iPhone, and Time Machine
      - all: [{ has: config }, { has: data }, { has: keys }, { has: snapshots }]
      - all: [{ has: config }, { has: data }, { has: { glob: "{index,hints}.[0-9]*" } }]
      - has: [kopia.repository.f, Manifest.plist]
      - name: { glob: "{Backups.backupdb,*.sparsebundle,*.backupbundle}" }
  - &settings
    any:
      - name: { glob: "{.*,AppData}" }
      - { name: Library, has: Application Support }
  - &in-backup
    path: { matches: "(^|[^a-z])(back-?ups?|bak)([^a-z]|$)" }

units: [*project, *database, *model, *machine, *docker, *backup-set, *settings, { structure: { not: heap } }]

keep:
  - prefer: { not: *in-backup }
  - highest-resolution
  - highest-bitrate
  - clean-name
  - readable-name
  - shortest-name
  - oldest
  - shortest-path

rules:
  - name: linked
    reason: a relative path leads to it, or from it to what lies beside it
    when: { structure: linked }
    layout: "Folders/{{source}}/{{path}}"
    examples:
      - facts: { path: Desktop/logo.png, source: old, structure: linked }
        to: Folders/old/Desktop/logo.png
  - name: system
    reason: an operating system's own
    when: { structure: system }
    layout: "System/{{source}}/{{path}}"
    examples:
      - facts: { path: Windows, source: old, has: [System32], structure: system }
        to: System/old/Windows
  - name: packages
    reason: a cache, or what a package manager has downloaded
    when: { structure: packages }
    layout: "Packages/{{source}}/{{path}}"
    examples:
      - facts: { path: home/.m2, source: old, has: [repository], structure: packages }
        to: Packages/old/home/.m2
  - name: backup-sets
    reason: a backup program's own folder
    when: { all: [{ kind: folder }, *backup-set] }
    layout: "Backups/{{source}}/{{path}}"
    examples:
      - facts: { path: restic, source: old, has: [config, data, index, keys, snapshots] }
        to: Backups/old/restic
  - name: projects
    reason: holds a project's marker file
    when: { project.type: { exists: true }, name: { not: { glob: ".*" } } }
    layout: "Projects/{{project.type}}/{{name}}"
    examples:
      - facts: { path: code/shop, has: [.git, package.json] }
        to: Projects/node/shop
      - facts: { path: code/tool, has: [Cargo.toml, src] }
        to: Projects/rust/tool
  - name: models
    reason: model weights
    when:
      any:
        - all: [{ kind: folder }, *model]
        - ext: [safetensors, gguf, ggml, ckpt, pt, pth, onnx, tflite, keras, mlmodel, caffemodel, llamafile]
        - name: { glob: "{pytorch_model*,ggml-*}.bin" }
    layout: "Models/{{source}}/{{path}}"
    examples:
      - facts: { path: llm/small.gguf, source: old }
        to: Models/old/llm/small.gguf
      - facts: { path: bert, source: old, has: [config.json, model.safetensors, vocab.txt] }
        to: Models/old/bert
  - name: repositories
    reason: under version control
    when:
      name: { not: { glob: ".*" } }
      any:
        - has: [.git, .hg, .svn, .bzr, .jj, .pijul, _darcs, .fslckout, _FOSSIL_]
        - all: [{ has: HEAD }, { has: objects }, { has: refs }]
    layout: "Repositories/{{name}}"
    examples:
      - facts: { path: writing/thesis, has: [.git, thesis.tex] }
        to: Repositories/thesis
      - facts: { path: srv/notes.git, has: [HEAD, objects, refs] }
        to: Repositories/notes.git
  - name: databases
    reason: a database, with its logs
    when:
      any:
        - all: [{ kind: folder }, *database]
        - ext: [sqlite, sqlite3, db, db3, duckdb, mdb, accdb, mdf, ndf, fdb, dbf, rdb, realm, kdbx, sql, dump]
          name: { not: [Thumbs.db, ehthumbs.db] }
        - mime: application/x-sqlite3
        - name: { glob: "*.sql.{gz,bz2,xz,zst}" }
    layout: "Databases/{{source}}/{{path}}"
    examples:
      - facts: { path: shop/orders.sqlite, source: old }
        to: Databases/old/shop/orders.sqlite
      - facts: { path: postgres/main, source: old, has: [PG_VERSION, base] }
        to: Databases/old/postgres/main
  - name: virtual-machines
    reason: a virtual machine or a disk image
    when:
      any:
        - all: [{ kind: folder }, *machine]
        - ext: [qcow, qcow2, vmdk, vdi, vhd, vhdx, ova, img]
    layout: "Machines/{{source}}/{{path}}"
    examples:
      - facts: { path: vms/Debian, source: old, has: [Debian.vbox, Debian.vdi] }
        to: Machines/old/vms/Debian
      - facts: { path: build.qcow2, source: old }
        to: Machines/old/build.qcow2
  - name: docker
    reason: Docker's data
    when: { all: [{ kind: folder }, *docker] }
    layout: "Docker/{{source}}/{{path}}"
    examples:
      - facts: { path: docker/volumes/wiki, source: old, has: [_data] }
        to: Docker/old/docker/volumes/wiki
  - name: settings
    reason: a program's settings and data
    when: *settings
    layout: "Settings/{{source}}/{{path}}"
    examples:
      - facts: { path: home/.ssh, source: old, kind: folder }
        to: Settings/old/home/.ssh
      - facts: { path: home/.bashrc, source: old }
        to: Settings/old/home/.bashrc
  - name: backups
    reason: its path names a backup
    when: *in-backup
    layout: "Backups/{{source}}/{{path}}"
    examples:
      - facts: { path: Backup 2019/letter.odt, source: old }
        to: Backups/old/Backup 2019/letter.odt
      - facts: { path: Recipes/baklava.odt }
        match: false
  - name: archives
    reason: an archive
    when: { kind: archive }
    layout: "Archives/{{source}}/{{path}}"
    examples:
      - facts: { path: mail.tar.gz, source: old }
        to: Archives/old/mail.tar.gz
  - name: documents
    reason: a document
    when: { any: [{ kind: document }, { kind: folder, ext: [pages, numbers, key, rtfd, scriv] }] }
    layout: "Documents/{{source}}/{{path}}"
    examples:
      - facts: { path: Taxes/2019.pdf, source: old }
        to: Documents/old/Taxes/2019.pdf
  - name: media
    reason: a picture, a video or sound
    when:
      any:
        - kind: [image, video, audio]
        - { disc: true, structure: { exists: true } }
        - { kind: folder, ext: [photoslibrary, photolibrary, aplibrary, musiclibrary, imovielibrary, fcpbundle] }
    layout: "Media/{{source}}/{{path}}"
    examples:
      - facts: { path: Holiday/beach.jpg, source: old }
        to: Media/old/Holiday/beach.jpg
  - name: folders
    reason: its files may need each other
    when: { structure: working }
    layout: "Folders/{{source}}/{{path}}"
    examples:
      - facts: { path: Uni/thesis, source: old, has: [main.tex, fig], structure: working }
        to: Folders/old/Uni/thesis
  - name: other
    reason: no other rule took it
    layout: "Other/{{source}}/{{path}}"
    examples:
      - facts: { path: misc/data.xyz123, source: old }
        to: Other/old/misc/data.xyz123
