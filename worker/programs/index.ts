// Other people's programs: finds them on PATH, keeps downloads in the user's cache, and runs them.
// None outlives the process that started it.
export { cacheFolder, fillCacheFolder } from './cache-folder';
export { installFromCondaForge } from './conda-forge';
export { findProgram } from './find-program';
export { pickPort } from './pick-port';
export { spawnTethered, type TetheredProcess } from './spawn-tethered';
