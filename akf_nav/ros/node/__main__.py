from akf_nav.ros.node.navigation_node import main

if __name__ == "__main__":
    raise SystemExit(main())
