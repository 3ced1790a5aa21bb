import { availableParallelism } from 'node:os';
import { LONGEST_HOP_M } from '../../activities/roads';

// Valhalla's own generator of settings needs Python. These name no address, so the engine has nowhere to connect to.

/** Matching needs none of the levels and shortcuts that speed up long journeys, and no footpaths. */
export function buildingConfig(tileFolder: string): object {
  return {
    logging: { type: 'std_out', color: false },
    mjolnir: {
      tile_dir: tileFolder,
      concurrency: availableParallelism(),
      hierarchy: false,
      shortcuts: false,
      include_pedestrian: false,
      include_bicycle: false,
    },
  };
}

export function matchingConfig(tileFolder: string): object {
  return {
    logging: { type: '' },
    mjolnir: { tile_dir: tileFolder, max_cache_size: 256 * 2 ** 20 },
    meili: {
      default: {
        breakage_distance: 2 * LONGEST_HOP_M,
        search_radius: 50,
        max_search_radius: 100,
        sigma_z: 4.07,
        gps_accuracy: 5,
        beta: 3,
        // Enough to prefer one corner to a staircase of the same length.
        turn_penalty_factor: 50,
        // No road is sought that is so many times the straight line, or takes so many times the hop's time.
        max_route_distance_factor: 5,
        max_route_time_factor: 3,
        interpolation_distance: 10,
      },
    },
    // The engine does not start without the rest, though matching uses little of it.
    thor: {},
    loki: {
      actions: ['trace_attributes'],
      service_defaults: {
        radius: 0,
        minimum_reachability: 0,
        // The usual 35 km would make a trip that is off the map slower than one on it.
        search_cutoff: 100,
        node_snap_tolerance: 5,
        street_side_tolerance: 5,
        street_side_max_distance: 1000,
        heading_tolerance: 60,
        mvt_min_zoom_road_class: Array<number>(8).fill(14),
        mvt_cache_min_zoom: 14,
      },
    },
    service_limits: {
      trace: {
        max_distance: 1e8,
        max_shape: 16_000,
        max_gps_accuracy: 100,
        max_search_radius: 100,
        max_alternates: 1,
        max_alternates_shape: 1,
      },
      auto: { max_distance: 1e8, max_locations: 2, max_matrix_distance: 1, max_matrix_location_pairs: 1 },
      skadi: { max_shape: 1, min_resample: 1 },
      isochrone: { max_contours: 1, max_time_contour: 1, max_distance: 1, max_locations: 1, max_distance_contour: 1 },
      max_exclude_locations: 0,
      max_exclude_polygons_length: 0,
      max_reachability: 0,
      max_radius: 200,
      max_alternates: 0,
    },
  };
}
