from glob import glob

from setuptools import find_packages, setup

PACKAGE = "akf_nav"

setup(
    name=PACKAGE,
    version="0.3.0",
    description="Base-free GNSS navigation from raw u-blox measurements, for ROS 2",
    license="BSD-3-Clause",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/launch", glob("launch/*.launch.py")),
        (f"share/{PACKAGE}/config", glob("config/*")),
    ],
    install_requires=["numpy>=1.21", "pyserial>=3.5", "PyYAML>=5.4"],
    extras_require={
        "tools": ["hatanaka>=2.8", "matplotlib>=3.5", "rosbags>=0.11.7", "tqdm>=4.57"],
        "test": ["pytest", "pytest-xdist", "georinex", "pymap3d", "pyrtcm", "pyubx2", "scipy>=1.8"],
        "lint": ["mypy", "ruff", "types-PyYAML"],
    },
    entry_points={
        "console_scripts": [
            "akf-nav = akf_nav.cli.main:main",
            "akf_nav_node = akf_nav.ros.node.__main__:main",
            "corrections_client = akf_nav.ros.corrections_client.__main__:main",
            "ekf_helper = akf_nav.ros.ekf_helper.__main__:main",
            "mission = akf_nav.ros.mission.__main__:main",
            "navsat_datum = akf_nav.ros.navsat_datum.__main__:main",
            "odometry_transform = akf_nav.ros.odometry_transform.__main__:main",
            "player = akf_nav.ros.player.__main__:main",
            "simulated_mower = akf_nav.ros.simulated_mower.__main__:main",
            "ubx_receiver = akf_nav.ros.receiver.__main__:main",
        ]
    },
)
