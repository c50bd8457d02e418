import subprocess
import sys

LOSES_IT = """
import signal, time
from eaxtune import cli
from eaxtune.cli import app

class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

def run(arguments):
    Finalised()
    for _ in range(500):
        time.sleep(0.01)
    return 0

app.run = run
cli.main()
"""


def test_an_interrupt_that_lands_in_a_finaliser_still_ends_the_program():
    ended = subprocess.run([sys.executable, "-c", LOSES_IT], capture_output=True, text=True)
    assert ended.returncode == 130
    assert ended.stderr == "Interrupted. To resume, run the same command.\n"
