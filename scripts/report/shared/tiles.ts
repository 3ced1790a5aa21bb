/** The one server that the page may ever ask, and only once the reader has turned the street map on. */
export const TILE_ORIGIN = 'https://tile.openstreetmap.org';
