"""Runs slang, from the pyslang package, with this script's arguments."""

import sys

from pyslang.driver import Driver

driver = Driver()
driver.addStandardArgs()
accepted = (
    driver.parseCommandLine(" ".join(["slang", *sys.argv[1:]]))
    and driver.processOptions()
    and driver.parseAllSources()
    and driver.runFullCompilation()
)
sys.exit(0 if accepted else 1)
