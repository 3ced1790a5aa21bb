/** The folder keeps its closing slash, and is empty at the top of the lake, so that the two add up to the path. */
export function splitPath(path: string): { folder: string; name: string } {
  const cut = path.lastIndexOf('/') + 1;
  return { folder: path.slice(0, cut), name: path.slice(cut) };
}
