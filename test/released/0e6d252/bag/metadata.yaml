rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  duration:
    nanoseconds: 15001200000
  files:
  - duration:
      nanoseconds: 15001200000
    message_count: 180
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1749031231998800000
  message_count: 180
  relative_file_paths:
  - bag.mcap
  starting_time:
    nanoseconds_since_epoch: 1749031231998800000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1
    topic_metadata:
      name: /akf_nav/starting_state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: std_msgs/msg/String
  - message_count: 80
    topic_metadata:
      name: /akf_nav/wheels/gps_time
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tf2_msgs/msg/TFMessage
  - message_count: 16
    topic_metadata:
      name: /rxmraw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmRAWX
  - message_count: 83
    topic_metadata:
      name: /rxmsfrb
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmSFRBX
  version: 5
