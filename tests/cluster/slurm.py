"""A SLURM cluster of two nodes on the loopback address, with all its files in one folder."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

NODES = ("first", "second")
CLIENTS = (
    "sacct",
    "sacctmgr",
    "salloc",
    "sbatch",
    "scancel",
    "scontrol",
    "sinfo",
    "squeue",
    "srun",
)
SEARCHED = f"{os.environ['PATH']}:/usr/sbin"
CONFIG = """\
ClusterName=flada
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/ended-jobs.txt
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=first NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]} CPUs=2 RealMemory=8000
NodeName=second NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]} CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES LLN=YES MaxTime=INFINITE State=UP
"""


def wait_for(condition, what, limit_s=300):
    deadline_s = time.monotonic() + limit_s
    while not (found := condition()):
        if time.monotonic() > deadline_s:
            raise SystemExit(f"Waited {limit_s} s in vain for {what}.")
        time.sleep(0.2)
    return found


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout.split()


def ended_jobs(folder):
    """SLURM's own record of each, with keys such as JobState, NodeList and ProcCnt."""
    lines = (folder / "ended-jobs.txt").read_text().splitlines()
    return [dict(word.partition("=")[::2] for word in line.split()) for line in lines]


@contextmanager
def cluster(folder):
    """Meanwhile, SLURM's commands reach this cluster and no other."""
    config = folder / "slurm.conf"
    host = socket.gethostname().partition(".")[0]
    config.write_text(
        CONFIG.format(host=host, user=getpass.getuser(), folder=folder, ports=_free_ports(3))
    )
    _wrap_clients(folder / "bin", config)
    key = folder / "munge.key"
    key.touch(0o600)
    key.write_bytes(os.urandom(1024))
    munge_files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    with ExitStack() as running:

        def start(program, *words):
            running.enter_context(_daemon(folder, program, words))

        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *munge_files)
        wait_for((folder / "munge.socket").exists, "munged", 20)
        start("slurmctld", "-D", "-f", config)
        for node in NODES:
            start("slurmd", "-D", "-f", config, "-N", node)
        wait_for(lambda: ask("sinfo", "-hN", "-o%t") == ["idle"] * len(NODES), "the nodes", 60)
        try:
            yield
        finally:
            ask("scancel", "--partition=main")
            wait_for(lambda: not ask("squeue", "-h"), "the jobs to end", 60)


def _wrap_clients(folder, config):
    """Snakemake drops SLURM_CONF, and `srun` in a job would then read /etc/slurm/slurm.conf."""
    folder.mkdir()
    for name in CLIENTS:
        command = f"SLURM_CONF={shlex.quote(str(config))} exec {shlex.quote(_installed(name))}"
        (folder / name).write_text(f'#!/bin/sh\n{command} "$@"\n')
        (folder / name).chmod(0o755)
    os.environ["PATH"] = f"{folder}:{os.environ['PATH']}"


@contextmanager
def _daemon(folder, program, words):
    with (folder / "daemons.log").open("a") as log:
        daemon = subprocess.Popen([_installed(program), *words], stdout=log, stderr=log)
    try:
        yield
    finally:
        daemon.terminate()
        daemon.wait()


def _installed(program):
    if path := shutil.which(program, path=SEARCHED):
        return path
    raise SystemExit(f"{program} is missing. On Debian, install slurm-wlm.")


def _free_ports(count):
    with ExitStack() as held:
        servers = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]
