name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm

      - name: Install ffmpeg, and find a second volume
        run: |
          case "$RUNNER_OS" in
            Linux)
              sudo apt-get update && sudo apt-get install --yes --no-install-recommends ffmpeg
              other=/dev/shm ;;
            macOS)
              brew install ffmpeg
              hdiutil create -size 100m -fs HFS+J -volname Other -attach "$RUNNER_TEMP/other.dmg"
              other=/Volumes/Other ;;
            Windows)
              choco install ffmpeg --yes --no-progress
              other=$RUNNER_TEMP ;;
          esac
          echo "REFINERY_OTHER_DRIVE=$other" >>"$GITHUB_ENV"

      - run: npm ci
      - run: npm run check
        if: runner.os == 'Linux'
      - run: npm test
      - run: npm run test:slow
        if: ${{ !cancelled() }}
      - run: node --test "test/systems/*.node.js"
        if: ${{ !cancelled() }}
