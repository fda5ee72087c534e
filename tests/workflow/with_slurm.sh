#!/bin/bash
# with_slurm.sh STATE COMMAND...  runs the command beside a one-node SLURM of its own.
# Call it as root under `unshare --net --mount`, so that it has loopback and nothing else.
set -euo pipefail
state=$1
shift

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # Without a second address, SLURM's name lookup finds none.
mkdir -p "$state"/{etc,spool,control}
head -c 1024 /dev/urandom >"$state/munge.key"
chmod 600 "$state/munge.key"
cat >"$state/etc/slurm.conf" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/control
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
MpiDefault=none
MessageTimeout=60
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000 State=UNKNOWN
PartitionName=usual Nodes=localhost Default=YES State=UP
PartitionName=24 Nodes=localhost State=UP
END
# A job step forgets SLURM_CONF, so the file must be in its usual place.
mount --bind "$state/etc" /etc/slurm

trap 'kill $(jobs -p); wait' EXIT
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" 2>"$state/munged.log" &
for _ in $(seq 600); do [ -S "$state/munge.socket" ] && break; sleep 0.1; done
slurmctld -D >"$state/slurmctld.log" 2>&1 &
slurmd -D -N localhost >"$state/slurmd.log" 2>&1 &
for _ in $(seq 600); do sinfo --noheader 2>/dev/null | grep -q idle && break; sleep 0.3; done
"$@"
