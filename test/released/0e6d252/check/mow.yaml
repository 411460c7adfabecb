antenna_offset_m: [-0.4, 0.3, 0.6]
