"""Prints constraints that hold each dependency at the lowest version that setup.cfg allows."""

import re
from configparser import ConfigParser

config = ConfigParser()
config.read("setup.cfg", "utf-8")
lists = [config["options"]["install_requires"], *config["options.extras_require"].values()]
for name, version in sorted(set(re.findall(r"^([\w.-]+)>=([\d.]+)", "\n".join(lists), re.M))):
    print(f"{name}=={version}")
