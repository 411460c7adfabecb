from akf_nav.ros.shutdown import run_main


def main() -> int:
    return run_main("akf_nav.ros.simulated_mower.mower_node")


if __name__ == "__main__":
    raise SystemExit(main())
