// The tools that build and test a clone need a later Node than the package does. Vite and Vitest set this floor.

/** @type {(version: string) => boolean} */
export function meetsFloor(version) {
  const [major, minor] = version.split('.').map(Number);
  return (major === 20 && minor >= 19) || (major === 22 && minor >= 12) || major >= 24;
}

export function checkNode() {
  if (meetsFloor(process.versions.node)) return;
  console.error(
    `Building deblur from a clone needs Node 20.19, 22.12, 24 or later, but this is ${process.versions.node}.`,
  );
  process.exit(1);
}
