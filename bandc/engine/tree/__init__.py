"""Engine ``tree``: branch and cut of our own."""

from bandc.engine.engines import Engine
from bandc.engine.tree.driver import run
from bandc.engine.tree.settings import TreeSettings

ENGINE = Engine(run, TreeSettings, custom_search=True)
