from akf_nav.ros.receiver.driver import main

if __name__ == "__main__":
    raise SystemExit(main())
