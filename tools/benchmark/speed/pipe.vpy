# vspipe's --arg gives project, source and contender.
import sys

from vapoursynth import core

sys.path.insert(0, project)
from tools.benchmark.contenders import CONTENDERS

CONTENDERS[contender](core.bs.VideoSource(source, cachemode=0), 1920, 1080).set_output()
