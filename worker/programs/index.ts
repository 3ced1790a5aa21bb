// Other people's programs: finds them on PATH, keeps downloads in the user's cache, and runs them.
// None outlives the process that started it.
export { cacheFolder, fillCacheFolder, verifyChecksum } from './cache-folder';
export { findProgram } from './find-program';
export { spawnTethered, type TetheredProcess } from './spawn-tethered';
