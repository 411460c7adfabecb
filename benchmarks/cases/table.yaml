# The accuracy cases. docs/accuracy.md explains the figures.
# Paths are within the data folder; ../recordings.yaml says where each file comes from.
# A case has the keys of its recording, and may override them.
#
# A file cases.json in the data folder adds your own. `make benchmark-accuracy ARGS=yard` runs this
# one, which has only the keys that are required:
#   {"yard": {"observations": ["yard.ubx"], "truth": {"nav_pvt_carrier_solution": 1},
#             "skip_s": 50, "limits": {"availability": 0.95, "drift10_m": 0.6}}}
#
# observations, products  The files.
# truth         ecef_m for a point, csv for a file, or nav_pvt_carrier_solution for the log's own
#               RTK positions, where 1 is float and 2 is fixed.
# window_s      For RINEX: cold starts of this length, one every every_s.
# skip_s        The first seconds of each cold start, which do not count.
# signals       For RINEX: the codes to keep, such as {"G": ["1C", "5Q"]}; by default an F9P's.
# lost_share    For UBX: the share of RAWX to drop at random.
# anchors       The truth, for for_s from first_s, every every_s. shift_enu_m moves both anchors and
#               truth into another frame, and late_s delays their stamps.
# obstruction   A made-up kind, timed likewise: roof, silence (no epochs, and no flags afterwards),
#               slips or canopy (each satellite in turn). A roof may have glimpse_s of code in its
#               middle, or edges with the fields of simulation/roof_edges.Edges, and seeds.
# wheels        Made up from the truth, with scale, gyro_bias_radps and optionally spin_every_s.
# smooth, coarse_counts, resume  true smooths, counts coarse positions as fixes, or starts each
#               later window from a saved state.
# limits        Lower limits for availability, inside95 and odom_inside95, and upper limits for the
#               other figures, whose names are in ../accuracy_tables.py.

recordings:
  riverside:
    observations: [ublox-l1-riverside-car-20200712/rover.crx.gz]
    products: [ublox-l1-riverside-car-20200712/rover.nav]
    truth: {csv: ublox-l1-riverside-car-20200712/truth.csv}
  santo-domingo:
    observations: [f9p-santo-domingo-20220225/base.crx.gz]
    products: [f9p-santo-domingo-20220225/day.nav]
    truth: {ecef_m: [2078721.262, -5683488.044, 2007608.555]}
    truth_is_relative: true
  towers:
    observations: [rinex-f9p-hk-tst-static-20200603/2020_06_03_TST_03.obs]
    products:
      - rinex-f9p-hk-tst-static-20200603/hksc155c.20b
      - rinex-f9p-hk-tst-static-20200603/hksc155c.20g
      - rinex-f9p-hk-tst-static-20200603/hksc155c.20l
      - rinex-f9p-hk-tst-static-20200603/hksc155c.20n
      - rinex-f9p-hk-tst-static-20200603/hksc155d.20b
      - rinex-f9p-hk-tst-static-20200603/hksc155d.20g
      - rinex-f9p-hk-tst-static-20200603/hksc155d.20l
      - rinex-f9p-hk-tst-static-20200603/hksc155d.20n
    truth: {ecef_m: [-2418077.271, 5386069.687, 2405174.125]}
  canyon:
    observations: [m8t-hk-car-20190428/rover.crx.gz]
    products: [m8t-hk-car-20190428/hksc1180.19b.gz, m8t-hk-car-20190428/hksc1180.19n.gz]
    truth: {csv: m8t-hk-car-20190428/truth.csv}
  boulder:
    observations: [x20p-boulder-walk-20250828/gnss_1730.ubx]
    products: [x20p-boulder-walk-20250828/decoded-by-rtklib.nav]
    truth: {nav_pvt_carrier_solution: 2}
    truth_is_relative: true
  riverside-ssr:
    observations: [ssr-f9p-riverside-20210221/f9p.crx.gz]
    products: [ssr-f9p-riverside-20210221/day.nav.gz, ssr-f9p-riverside-20210221/cnes.rtcm3.gz]
    truth: {ecef_m: [-2430697.699, -4704189.201, 3544329.103]}
    rtklib: false
  tokyo-has:
    observations: [has-mosaic-tokyo-20260610/as-ubx.ubx.gz]
    products: [has-mosaic-tokyo-20260610/day.nav.gz]
    truth: {ecef_m: [-3961905.2046, 3348992.8024, 3698212.479]}
    rtklib: false
  oxford:
    observations: [f9p-oxford-walk-20211024/nhm.ubx]
    truth: {nav_pvt_carrier_solution: 1}
  mosaic:
    observations: [rinex-mosaic-car-20210922/SEPT265G.21O]
    products: [rinex-mosaic-car-20210922/SEPT2650.21P]
    truth: {csv: rinex-mosaic-car-20210922/truth.csv}
  mosaic-at-rest:
    observations: [rinex-mosaic-static-20210319/SEPT078M.21O]
    products: [rinex-mosaic-static-20210319/SEPT078M.21P]
    truth: {ecef_m: [-3962108.662, 3381309.523, 3668678.641]}
  forest:
    observations: [forest-rosalia-20250101/canopy.crx.gz]
    products: [forest-rosalia-20250101/open.nav.gz]
    truth: {ecef_m: [4127444.1, 1206913.665, 4695539.88]}
  robot-a:
    observations: [novatel-robot-20210215/a.crx.gz]
    products: [novatel-robot-20210215/a.nav]
    truth: {csv: novatel-robot-20210215/a-truth.csv}
    signals: {G: [1C, 2W]}
  robot-c:
    observations: [novatel-robot-20210215/c.crx.gz]
    products: [novatel-robot-20210215/c.nav]
    truth: {csv: novatel-robot-20210215/c-truth.csv}
    signals: {G: [1C, 2W]}
  esbc:
    observations: [sta-esbc-2020-177/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz]
    products: [&esbc_broadcast sta-esbc-2020-177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz]
    truth: {ecef_m: [3582104.889, 532590.192, 5232755.322]}
    is_station: true
  nist:
    observations: [sta-nist-2023-001/NIST00USA_R_20230010000_01D_30S_MO.crx.gz]
    products: [sta-nist-2023-001/BRDC00IGS_R_20230010000_01D_MN.rnx.gz]
    truth: {ecef_m: [-1288398.678, -4721696.764, 4078625.218]}
    is_station: true
    truth_is_relative: true

# By the table that shows them. A dagger marks a recording on which the filter was tuned.
cases:
  alone:
    more-f9p-hours:
      title: F9P at rest †
      recording: santo-domingo
      skip_s: 1800
      limits: {wander_m: 0.17, availability: 0.999}
    more-drive:
      title: Drive on one band †
      recording: riverside
      skip_s: 30
      limits: {horizontal_m: 0.4, drift10_m: 0.03, availability: 0.999, inside95: 0.9}
    car:
      title: Short drive †
      recording: mosaic
      skip_s: 30
      limits: {availability: 0.999, horizontal_m: 0.5, vertical_m: 0.6, drift10_m: 0.08, inside95: 0.9}
    walk:
      title: Walk †
      recording: boulder
      skip_s: 10
      limits: {availability: 0.99, drift10_m: 0.2}
    walk-unaided:
      title: Walk, with no navigation file †
      recording: boulder
      products: []
      skip_s: 50
      limits: {availability: 0.99, drift10_m: 0.3}
    more-lossy-link:
      title: Walk, with 85% of RAWX lost †
      recording: boulder
      skip_s: 10
      lost_share: 0.85
      limits: {availability: 0.97, drift10_m: 0.1}
    f9p-walk:
      title: F9P beside buildings †
      recording: oxford
      skip_s: 50
      limits: {availability: 0.95, drift10_m: 0.6}
    city:
      title: Between towers †
      recording: towers
      skip_s: 30
      limits: {availability: 0.98, horizontal_m: 2.5, drift10_m: 0.25, inside95: 0.8, sigma_ratio: 3}
    more-canyon:
      title: Drive between towers †
      recording: canyon
      skip_s: 30
      coarse_counts: true
      limits: {horizontal_m: 8.7, availability: 0.99, inside95: 0.9}

  odometry:
    odom-drive:
      title: Drive on one band †
      recording: riverside
      rtklib: false
      skip_s: 30
      limits: {odom10_m: 0.02, odom240_m: 0.08, odom_inside95: 0.85, odom_sigma_ratio: 4}
    odom-car:
      title: Short drive †
      recording: mosaic
      rtklib: false
      skip_s: 30
      limits: {odom10_m: 0.012, odom240_m: 0.03, odom_inside95: 0.85}
    odom-walk:
      title: Walk †
      recording: boulder
      rtklib: false
      skip_s: 10
      limits: {odom10_m: 0.04, odom60_m: 0.09, odom_inside95: 0.85}
    odom-city:
      title: Between towers †
      recording: towers
      rtklib: false
      skip_s: 30
      limits: {odom10_m: 0.015, odom240_m: 0.08, odom_inside95: 0.85, odom_sigma_ratio: 4}
    odom-robot:
      title: Ground robot †
      recording: robot-c
      rtklib: false
      skip_s: 30
      limits: {odom10_m: 0.05, odom240_m: 0.3, odom_inside95: 0.85, odom_sigma_ratio: 4}

  anchored:
    anchor-drive:
      title: Drive on one band, 5-minute outages †
      recording: riverside
      skip_s: 30
      anchors: {for_s: 30, every_s: 330, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.04, vertical_m: 0.08, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    anchor-city:
      title: Between towers, 5-minute outages †
      recording: towers
      skip_s: 30
      anchors: {for_s: 30, every_s: 330, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.05, vertical_m: 0.08, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    anchor-robot:
      title: Ground robot, 5-minute outages †
      recording: robot-a
      skip_s: 60
      anchors: {first_s: 30, for_s: 30, every_s: 330, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.06, vertical_m: 0.17, availability: 0.95, inside95: 0.9, sigma_ratio: 3}
    anchor-walk:
      title: Walk, anchored once †
      recording: boulder
      skip_s: 10
      anchors: {for_s: 20}
      limits: {horizontal_m: 0.06, vertical_m: 0.12, availability: 0.99, inside95: 0.85}
    anchor-drive-once:
      title: Drive on one band, anchored once †
      recording: riverside
      skip_s: 30
      anchors: {for_s: 30}
      limits: {horizontal_m: 0.14, vertical_m: 0.25, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    anchor-f9p-hour:
      title: F9P at rest, anchored once an hour †
      recording: santo-domingo
      window_s: 3600
      skip_s: 0
      anchors: {for_s: 60}
      limits: {horizontal_m: 0.12, vertical_m: 0.25, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    anchor-station-hour:
      title: Station ESBC, anchored once an hour †
      recording: esbc
      window_s: 3600
      every_s: 7200
      skip_s: 0
      anchors: {for_s: 90}
      limits: {horizontal_m: 0.08, vertical_m: 0.14, availability: 0.99, inside95: 0.9, sigma_ratio: 3}

  obstructed:
    roof-car:
      title: Short drive, 10 s in each minute †
      recording: mosaic
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      obstruction: {kind: roof, first_s: 50, for_s: 10, every_s: 60}
      limits: {horizontal_m: 0.03, vertical_m: 0.05, odom240_m: 0.08, odom_inside95: 0.85, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-city:
      title: Between towers, 60 s †
      recording: towers
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 150}
      obstruction: {kind: roof, first_s: 45, for_s: 60, every_s: 150}
      limits: {horizontal_m: 0.05, vertical_m: 0.07, sigma_ratio: 4, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-long:
      title: Receiver at rest, 3 minutes †
      recording: mosaic-at-rest
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 290}
      obstruction: {kind: roof, first_s: 45, for_s: 180, every_s: 290}
      limits: {horizontal_m: 0.05, vertical_m: 0.12, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-glimpse:
      title: Receiver at rest, 3 minutes with a second of code halfway †
      recording: mosaic-at-rest
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 290}
      obstruction: {kind: roof, first_s: 45, for_s: 180, every_s: 290, glimpse_s: 90}
      limits: {horizontal_m: 0.05, vertical_m: 0.12, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-drive:
      title: Drive on one band, 5 s †
      recording: riverside
      rtklib: false
      skip_s: 30
      window_s: 1200
      every_s: 9999
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 90}
      obstruction: {kind: roof, first_s: 45, for_s: 5, every_s: 90}
      limits: {median_m: 0.02, horizontal_m: 0.08, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-robot:
      title: Ground robot, 5 s †
      recording: robot-c
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 65}
      obstruction: {kind: roof, first_s: 45, for_s: 5, every_s: 65}
      limits: {horizontal_m: 0.25, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-walk:
      title: Walk, 5 s †
      recording: boulder
      rtklib: false
      skip_s: 10
      anchors: {for_s: 20}
      obstruction: {kind: roof, first_s: 25, for_s: 5, every_s: 30}
      limits: {horizontal_m: 1.0, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    roof-silent:
      title: Drive on one band, 5 s missing and no flags †
      recording: riverside
      rtklib: false
      skip_s: 30
      window_s: 1200
      every_s: 9999
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 90}
      obstruction: {kind: silence, first_s: 45, for_s: 5, every_s: 90}
      coarse_counts: true
      limits: {horizontal_m: 0.3, odom_inside95: 0.85, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    slips-car:
      title: Short drive, unflagged slips †
      recording: mosaic
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      obstruction: {kind: slips, first_s: 50, every_s: 60}
      coarse_counts: true
      limits: {horizontal_m: 0.05, odom_inside95: 0.85, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    slips-robot:
      title: Ground robot, unflagged slips †
      recording: robot-c
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 65}
      obstruction: {kind: slips, first_s: 45, every_s: 65}
      coarse_counts: true
      limits: {horizontal_m: 0.25, odom_inside95: 0.85, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    canopy-car:
      title: Short drive, each satellite hidden every 6 s †
      recording: mosaic
      rtklib: false
      skip_s: 50
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      obstruction: {kind: canopy, first_s: 45, for_s: 1, every_s: 6}
      limits: {horizontal_m: 0.045, vertical_m: 0.05, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    canopy-forest:
      title: Forest, alone †
      recording: forest
      rtklib: false
      skip_s: 600
      limits: {horizontal_m: 0.8, sigma_ratio: 3, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    canopy-forest-outages:
      title: Forest, 5-minute outages †
      recording: forest
      rtklib: false
      skip_s: 0
      anchors: {first_s: 60, for_s: 30, every_s: 330}
      limits: {horizontal_m: 0.17, median_m: 0.065, sigma_ratio: 3, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    canopy-forest-once:
      title: Forest, anchored once †
      recording: forest
      rtklib: false
      skip_s: 90
      window_s: 1800
      anchors: {first_s: 30, for_s: 60}
      limits: {horizontal_m: 0.23, sigma_ratio: 3, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    resume-car:
      title: Short drive, the program down for 30 s †
      recording: mosaic
      rtklib: false
      skip_s: 10
      window_s: 90
      every_s: 120
      resume: true
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.04, vertical_m: 0.06, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    resume-city:
      title: Between towers, the program down for 60 s †
      recording: towers
      rtklib: false
      skip_s: 10
      window_s: 200
      every_s: 260
      resume: true
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.12, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    late-anchors:
      title: Drive on one band, after anchors stamped 0.5 s late †
      recording: riverside
      rtklib: false
      skip_s: 120
      window_s: 300
      every_s: 900
      anchors: {first_s: 35, for_s: 85, late_s: 0.5}
      coarse_counts: true
      limits: {availability: 0.95, inside95: 0.9, worst_sigmas: 4}
  edges:
    edges-car:
      title: Short drive, 5 s †
      recording: mosaic
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 110}
      obstruction:
        {kind: roof, first_s: 60, for_s: 5, every_s: 110, seeds: [0, 1, 2, 3, 4, 5], edges: {}}
      limits: {within10cm: 0.95, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
    edges-car-slow:
      title: Short drive, 5 s with edges of 20 s †
      recording: mosaic
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 150}
      obstruction:
        {kind: roof, first_s: 80, for_s: 5, every_s: 150, seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
          edges: {sweep_s: 4, edge_s: 20, diffraction_m: 0.08, fade_db: 15}}
      limits: {within10cm: 0.9, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
    edges-city:
      title: Between towers, 20 s †
      recording: towers
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 110}
      obstruction:
        {kind: roof, first_s: 60, for_s: 20, every_s: 110, seeds: [0, 1, 2], edges: {}}
      limits: {within10cm: 0.85, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
    edges-drive:
      title: Drive on one band, 5 s †
      recording: riverside
      rtklib: false
      skip_s: 30
      window_s: 1200
      every_s: 9999
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 110}
      obstruction:
        {kind: roof, first_s: 60, for_s: 5, every_s: 110, seeds: [0, 1, 2, 3], edges: {}}
      limits: {within10cm: 0.9, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
    edges-robot:
      title: Ground robot, 5 s †
      recording: robot-c
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 110}
      obstruction:
        {kind: roof, first_s: 60, for_s: 5, every_s: 110, seeds: [0, 1, 2, 3], edges: {}}
      limits: {within10cm: 0.4, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
    edges-robot-wheels:
      title: Ground robot with wheels, 5 s †
      recording: robot-c
      rtklib: false
      skip_s: 30
      wheels: {scale: 1.02, gyro_bias_radps: 0.002}
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 110}
      obstruction:
        {kind: roof, first_s: 60, for_s: 5, every_s: 110, seeds: [0, 1, 2, 3], edges: {}}
      limits: {within10cm: 0.95, availability: 0.95, inside95: 0.9, ever_sigmas: 4}
  wheels:
    wheels-robot:
      title: Ground robot, roofs of 20 s †
      recording: robot-c
      rtklib: false
      skip_s: 30
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 80}
      obstruction: {kind: roof, first_s: 45, for_s: 20, every_s: 80}
      wheels: {scale: 1.02, gyro_bias_radps: 0.002}
      limits: {horizontal_m: 0.08, heading_deg: 1, heading_sigmas: 1.5, odom240_m: 0.5, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    wheels-drive:
      title: Drive on one band, roofs of 10 s †
      recording: riverside
      rtklib: false
      skip_s: 30
      window_s: 1200
      every_s: 9999
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 90}
      obstruction: {kind: roof, first_s: 45, for_s: 10, every_s: 90}
      wheels: {scale: 1.02, gyro_bias_radps: 0.002}
      limits: {horizontal_m: 0.03, heading_deg: 1, heading_sigmas: 1.5, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    wheels-spinning:
      title: Ground robot, spinning a metre every 45 s †
      recording: robot-c
      rtklib: false
      skip_s: 40
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1]}
      wheels: {scale: 1.02, gyro_bias_radps: 0.002, spin_every_s: 45}
      limits: {horizontal_m: 0.11, heading_deg: 1, heading_sigmas: 1.5, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
    wheels-spinning-roof:
      title: Ground robot, spinning a metre under roofs of 20 s †
      recording: robot-a
      rtklib: false
      skip_s: 40
      anchors: {first_s: 20, for_s: 20, shift_enu_m: [1.5, -1, 1], every_s: 80}
      obstruction: {kind: roof, first_s: 45, for_s: 20, every_s: 80}
      wheels: {scale: 1.02, gyro_bias_radps: 0.002, spin_every_s: 37}
      limits: {inside95: 0.9, worst_sigmas: 4, odom_worst_sigmas: 4}
    wheels-parked:
      title: Forest, parked for half an hour †
      recording: forest
      rtklib: false
      skip_s: 90
      window_s: 1800
      anchors: {first_s: 30, for_s: 60}
      wheels: {scale: 1.02, gyro_bias_radps: 0.002}
      limits: {horizontal_m: 0.03, availability: 0.95, inside95: 0.9, worst_sigmas: 4}
  corrected:
    ssr-alone:
      title: F9P at rest with CNES's stream, after 30 minutes †
      recording: riverside-ssr
      skip_s: 1800
      limits: {horizontal_m: 0.1, vertical_m: 0.3, availability: 0.99, inside95: 0.9}
    ssr-anchored:
      title: The same, in the 74 minutes after an anchor †
      recording: riverside-ssr
      skip_s: 30
      anchors: &one_minute {first_s: 30, for_s: 60, shift_enu_m: [1.5, -1, 1]}
      limits: {horizontal_m: 0.04, vertical_m: 0.06, odom240_m: 0.03, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    ssr-patchy:
      title: The same, with the stream only in minutes 5 to 20 and 23 to 40 †
      recording: riverside-ssr
      products: [ssr-f9p-riverside-20210221/day.nav.gz, ssr-f9p-riverside-20210221/cnes-patchy.rtcm3.gz]
      skip_s: 30
      anchors: *one_minute
      limits: {horizontal_m: 0.08, odom10_m: 0.012, odom_inside95: 0.9, availability: 0.99, inside95: 0.9, worst_sigmas: 4}
    has-alone:
      title: Septentrio at rest with HAS pages, minutes 5 to 15 †
      recording: tokyo-has
      skip_s: 330
      limits: {horizontal_m: 0.25, availability: 0.99, inside95: 0.9}
    has-anchored:
      title: The same, after an anchor †
      recording: tokyo-has
      skip_s: 30
      anchors: *one_minute
      limits: {horizontal_m: 0.02, availability: 0.99, inside95: 0.9}
  smoothed:
    smooth-f9p:
      title: F9P at rest †
      recording: santo-domingo
      skip_s: 0
      smooth: true
      limits: {wander_m: 0.15, availability: 0.99}
    smooth-car:
      title: Short drive †
      recording: mosaic
      skip_s: 0
      smooth: true
      limits: {horizontal_m: 0.22, wander_m: 0.02, availability: 0.999, inside95: 0.9}
    smooth-robot:
      title: Ground robot †
      recording: robot-a
      skip_s: 0
      smooth: true
      limits: {horizontal_m: 0.5, wander_m: 0.06, availability: 0.95, inside95: 0.9}
    smooth-city:
      title: Between towers †
      recording: towers
      skip_s: 0
      smooth: true
      limits: {horizontal_m: 1.3, wander_m: 0.06, availability: 0.99, inside95: 0.8}
    smooth-anchored:
      title: Drive on one band, 5-minute outages †
      recording: riverside
      skip_s: 0
      anchors: {for_s: 30, every_s: 330, shift_enu_m: [1.5, -1, 1]}
      smooth: true
      limits: {horizontal_m: 0.03, vertical_m: 0.06, availability: 0.99, inside95: 0.9, sigma_ratio: 3}
    smooth-open-sky:
      title: Station ESBC †
      recording: esbc
      window_s: 14400
      skip_s: 0
      smooth: true
      limits: {horizontal_m: 0.13, vertical_m: 0.14, availability: 0.99, inside95: 0.9, sigma_ratio: 3}

  stations:
    open-sky:
      title: ESBC, after 30 minutes †
      recording: esbc
      window_s: 14400
      skip_s: 1800
      limits: {availability: 0.999, horizontal_m: 0.2, vertical_m: 0.25, inside95: 0.9, sigma_ratio: 2.5}
    cold-start:
      title: ESBC, minutes 5 to 10 †
      recording: esbc
      window_s: 600
      every_s: 3600
      skip_s: 300
      limits: {availability: 0.999, horizontal_m: 0.35, vertical_m: 0.45, inside95: 0.9, sigma_ratio: 2.5}
    precise:
      title: ESBC, precise products †
      recording: esbc
      products:
        - *esbc_broadcast
        - &orbits_before sta-esbc-2020-177/GRG0MGXFIN_20201760000_01D_15M_ORB.SP3.gz
        - &orbits sta-esbc-2020-177/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz
        - &clocks sta-esbc-2020-177/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz
      window_s: 14400
      skip_s: 1800
      limits: {availability: 0.98, horizontal_m: 0.08, vertical_m: 0.12, inside95: 0.85}
    more-no-nav:
      title: ESBC, precise products alone, minutes 5 to 10 †
      recording: esbc
      rtklib: false
      products: [*orbits_before, *orbits, *clocks]
      window_s: 600
      every_s: 7200
      skip_s: 300
      limits: {horizontal_m: 0.24, vertical_m: 0.3, inside95: 0.9}
    more-station:
      title: NIST, after 30 minutes †
      recording: nist
      window_s: 14400
      skip_s: 1800
      limits: {wander_m: 0.14, availability: 0.999}
    more-l1-l2-start:
      title: NIST, minutes 5 to 10 †
      recording: nist
      rtklib: false
      window_s: 600
      every_s: 3600
      skip_s: 300
      limits: {wander_m: 0.33, availability: 0.999}
    more-l1-l5:
      title: NIST on L1 and L5, after 30 minutes †
      recording: nist
      rtklib: false
      signals: &l1_and_l5 {G: [1C, 5Q], E: [1C, 5Q], C: [2I, 5P], R: [1C]}
      window_s: 14400
      skip_s: 1800
      limits: {wander_m: 0.14, availability: 0.999}
    more-l1-l5-start:
      title: NIST on L1 and L5, minutes 5 to 10 †
      recording: nist
      rtklib: false
      signals: *l1_and_l5
      window_s: 600
      every_s: 3600
      skip_s: 300
      limits: {wander_m: 0.28, availability: 0.999}
