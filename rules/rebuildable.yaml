description: Trashes what a build makes again. It must lie beside its project's marker file, and git must not track it.

# What an installed program brings along was not built from the files beside it.
x-disposable: &disposable
  kind: folder
  tracked: false
  not:
    path:
      glob:
        - "**/{*.app,resources/app,*.asar.unpacked}/**"
        - "**/.*/extensions/**"
        - "**/lib/node_modules/**"
        - "**/{usr/lib,usr/share,usr/local,opt,AppData,Program Files*}/**"

x-folders:
  - &node { name: node_modules, beside: package.json }
  - &web { name: [.next, .nuxt, .svelte-kit, .angular, .parcel-cache, .turbo], beside: package.json }
  - &rust { name: target, beside: Cargo.toml }
  - &maven { name: target, beside: [pom.xml, build.sbt] }
  - &gradle
    beside: [build.gradle, build.gradle.kts, settings.gradle, settings.gradle.kts]
    any: [{ name: .gradle }, { name: build, has: [classes, intermediates, tmp] }]
  - &dotnet
    beside: { glob: "*.{csproj,fsproj,vbproj}" }
    any: [{ name: obj, has: [project.assets.json, Debug, Release] }, { name: bin, has: [Debug, Release] }]
  - &venv
    name: [.venv, venv, .env, env]
    has: pyvenv.cfg
    beside: { glob: "{pyproject.toml,setup.py,setup.cfg,Pipfile,requirements*.txt}" }
  - &dot-venv
    name: .venv
    beside: { glob: "{pyproject.toml,setup.py,setup.cfg,Pipfile,requirements*.txt}" }
  - &bytecode { name: __pycache__, beside: { glob: "{*.py,pyproject.toml}" } }
  - &python-tools
    name: [.pytest_cache, .mypy_cache, .ruff_cache, .tox]
    beside: { glob: "{*.py,pyproject.toml,setup.cfg,tox.ini}" }

units: [*node, *web, *rust, *maven, *gradle, *dotnet, *venv, *dot-venv, *bytecode, *python-tools]

rules:
  - name: node-modules
    reason: untracked, and rebuilt from package.json
    when: { all: [*disposable, { any: [*node, *web] }] }
    action: trash
    examples:
      - facts: { path: site/node_modules, kind: folder, beside: [package.json], tracked: false }
        action: trash
      - facts: { path: site/node_modules, kind: folder, beside: [package.json], tracked: true }
        match: false
      - facts: { path: site/node_modules, kind: folder, beside: [index.html], tracked: false }
        match: false
      - facts: { path: Chat/resources/app/node_modules, kind: folder, beside: [package.json], tracked: false }
        match: false
  - name: rust-target
    reason: untracked, and rebuilt from Cargo.toml
    when: { all: [*disposable, *rust] }
    action: trash
    examples:
      - facts: { path: tool/target, kind: folder, beside: [Cargo.toml], tracked: false }
        action: trash
      - facts: { path: Archery/target, kind: folder, beside: [scores.txt], tracked: false }
        match: false
  - name: java-build
    reason: untracked, and rebuilt by Maven, Gradle or sbt
    when: { all: [*disposable, { any: [*maven, *gradle] }] }
    action: trash
    examples:
      - facts: { path: shop/target, kind: folder, beside: [pom.xml], tracked: false }
        action: trash
      - facts: { path: shop/build, has: [release.sh], beside: [build.gradle], tracked: false }
        match: false
  - name: dotnet-build
    reason: untracked, and rebuilt from the project file
    when: { all: [*disposable, *dotnet] }
    action: trash
    examples:
      - facts: { path: Shop/bin, has: [Debug], beside: [Shop.csproj], tracked: false }
        action: trash
      - facts: { path: Game/obj, has: [teapot.obj], beside: [Game.csproj], tracked: false }
        match: false
  - name: python-environment
    reason: untracked, and rebuilt from the list of requirements
    when: { all: [*disposable, { any: [*venv, *dot-venv] }] }
    action: trash
    examples:
      - facts: { path: study/.venv, kind: folder, beside: [pyproject.toml], tracked: false }
        action: trash
      - facts: { path: study/env, has: [production.ini], beside: [pyproject.toml], tracked: false }
        match: false
  - name: python-caches
    reason: untracked, and rebuilt from the Python sources
    when: { all: [*disposable, { any: [*bytecode, *python-tools] }] }
    action: trash
    examples:
      - facts: { path: study/__pycache__, kind: folder, beside: [main.py], tracked: false }
        action: trash
      - facts: { path: lost/__pycache__, kind: folder, beside: [notes.txt], tracked: false }
        match: false
