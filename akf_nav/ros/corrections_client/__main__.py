from akf_nav.ros.shutdown import run_main


def main() -> int:
    return run_main("akf_nav.ros.corrections_client.client")


if __name__ == "__main__":
    raise SystemExit(main())
