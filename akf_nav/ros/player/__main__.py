from akf_nav.ros.player.playback import main

if __name__ == "__main__":
    raise SystemExit(main())
