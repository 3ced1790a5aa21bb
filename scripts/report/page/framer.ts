import type { FitBoundsOptions, LatLngBounds, Map } from 'leaflet';

const FIT: FitBoundsOptions = { padding: [24, 24], maxZoom: 17, animate: false };

/** Returns the function that brings bounds into view. They stay in view on paper, which is narrower than the screen. */
export function framer(map: Map): (bounds: LatLngBounds) => void {
  let framed: LatLngBounds | undefined;
  let isAllInView = false;
  addEventListener('beforeprint', () => (isAllInView = framed !== undefined && map.getBounds().contains(framed)));
  matchMedia('print').addEventListener('change', () => {
    map.invalidateSize({ animate: false });
    // A reader who has zoomed in gets that place and scale instead.
    if (isAllInView) map.fitBounds(framed!, FIT);
  });
  return (bounds) => {
    if (bounds.isValid()) map.fitBounds((framed = bounds), FIT);
  };
}
