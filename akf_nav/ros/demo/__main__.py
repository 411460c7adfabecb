from akf_nav.ros.demo.subscriber import main

if __name__ == "__main__":
    raise SystemExit(main())
