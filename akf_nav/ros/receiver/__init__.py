"""ubx_receiver: configures a u-blox receiver and publishes its messages. Start with driver.py.

serial_port.py opens the device, and settings.py declares the parameters. rtk_bridge.py connects
an NTRIP client, with gga.py and rtk_status.py.
"""
