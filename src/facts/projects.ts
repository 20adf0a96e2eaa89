/**
 * The files that mark each kind of project. The first kind that fits counts, so those come last whose markers often
 * lie in other projects, too: a package.json for the web pages, a requirements.txt for the docs.
 */
export const PROJECT_MARKERS = {
  unity: "ProjectSettings",
  godot: "project.godot",
  rust: "Cargo.toml",
  go: "go.mod go.work",
  dotnet: "*.sln *.slnx *.csproj *.fsproj *.vbproj",
  dart: "pubspec.yaml",
  scala: "build.sbt",
  clojure: "project.clj deps.edn",
  java: "pom.xml build.gradle build.gradle.kts settings.gradle settings.gradle.kts build.xml",
  swift: "Package.swift *.xcodeproj *.xcworkspace",
  elixir: "mix.exs",
  haskell: "stack.yaml *.cabal",
  ocaml: "dune-project",
  zig: "build.zig",
  r: "*.Rproj",
  php: "composer.json",
  python: "pyproject.toml setup.py Pipfile manage.py",
  ruby: "Gemfile *.gemspec",
  node: "package.json deno.json",
  cpp: "CMakeLists.txt meson.build configure.ac *.vcxproj",
  perl: "Makefile.PL cpanfile",
  terraform: "main.tf .terraform.lock.hcl",
};

const WEAK_MARKERS = { python: "requirements.txt setup.cfg environment.yml" };

const MARKERS = new Map(
  [...Object.entries(PROJECT_MARKERS), ...Object.entries(WEAK_MARKERS)].flatMap(([type, markers], rank) =>
    markers.split(" ").map((marker) => [marker.toLowerCase(), { type, rank }] as const),
  ),
);

/** The kind of project that a folder with these names in it is. */
export function projectType(names: readonly string[]): string | undefined {
  let best: { type: string; rank: number } | undefined;
  for (const name of names) {
    const [folded, dot] = [name.toLowerCase(), name.lastIndexOf(".")];
    const marker = MARKERS.get(folded) ?? (dot > 0 ? MARKERS.get(`*${folded.slice(dot)}`) : undefined);
    if (marker && marker.rank < (best?.rank ?? Infinity)) best = marker;
  }
  return best?.type;
}
