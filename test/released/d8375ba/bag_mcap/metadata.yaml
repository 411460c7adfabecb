rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  duration:
    nanoseconds: 15006400000
  files:
  - duration:
      nanoseconds: 15006400000
    message_count: 75
    path: bag_mcap.mcap
    starting_time:
      nanoseconds_since_epoch: 1749031181993600000
  message_count: 75
  relative_file_paths:
  - bag_mcap.mcap
  starting_time:
    nanoseconds_since_epoch: 1749031181993600000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 56
    topic_metadata:
      name: /rxmsfrb
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmSFRBX
  - message_count: 16
    topic_metadata:
      name: /rxmraw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmRAWX
  - message_count: 3
    topic_metadata:
      name: /akf_nav/anchor/gps_time
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/NavSatFix
  version: 5
