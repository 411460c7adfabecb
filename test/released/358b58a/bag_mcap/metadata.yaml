rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  duration:
    nanoseconds: 11005600000
  files:
  - duration:
      nanoseconds: 11005600000
    message_count: 54
    path: bag_mcap.mcap
    starting_time:
      nanoseconds_since_epoch: 1749031181994400000
  message_count: 54
  relative_file_paths:
  - bag_mcap.mcap
  starting_time:
    nanoseconds_since_epoch: 1749031181994400000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 42
    topic_metadata:
      name: /rxmsfrb
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmSFRBX
  - message_count: 12
    topic_metadata:
      name: /rxmraw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ublox_msgs/msg/RxmRAWX
  version: 5
