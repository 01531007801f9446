#!/usr/bin/perl
# frames.pl WORD: prints a line for each frame on the simulated radios, of which hwsim0 gets a copy:
#   SENDER KIND group|unicast rate=MBIT dscp=DSCP tid=TID bytes=LENGTH
# KIND is beacon, path-request, path-other, udp, or word for UDP that holds WORD. Other frames are left out.
use strict;
use warnings;
use Socket qw(SOCK_RAW SOL_SOCKET);

my ($word) = @ARGV;
my ($AF_PACKET, $ETH_P_ALL, $SO_RCVBUFFORCE) = (17, 3, 33);

# The frame control's first byte gives the type. The body of a mesh action frame starts with 13, and then 1 for HWMP.
sub kind_of {
    my ($frame) = @_;
    return 'beacon' if $frame =~ /^\x80/;
    return $1 eq "\x82" ? 'path-request' : 'path-other' if $frame =~ /^\xd0.{23}\x0d\x01(.)/s;
    return if $frame !~ /^\x88.{31,49}\xaa\xaa\x03\0\0\0(\x08\0.{9}|\x86\xdd.{6})\x11/s;
    return index($frame, $word) < 0 ? 'udp' : 'word';
}

sub dscp_of {
    my ($frame) = @_;
    my ($type, $start) = $frame =~ /\xaa\xaa\x03\0\0\0(..)(..)/s or return '-';
    return (unpack('n', $start) >> ($type eq "\x08\0" ? 2 : 6)) & 63;
}

open(my $index, '<', '/sys/class/net/hwsim0/ifindex') or die "hwsim0: $!";
socket(my $monitor, $AF_PACKET, SOCK_RAW, 0) or die "socket: $!";
setsockopt($monitor, SOL_SOCKET, $SO_RCVBUFFORCE, 32 << 20) or die "the receive buffer: $!";
bind($monitor, pack('S n i x12', $AF_PACKET, $ETH_P_ALL, scalar <$index>)) or die "hwsim0: $!";
# Under systemd SIGPIPE is ignored, so a reader that has gone shows as a failed write.
$| = 1;
while (sysread($monitor, my $copy, 4096)) {
    # hwsim's radiotap header has a time, flags, and then the rate in units of 500 kbit/s.
    my ($radiotap_bytes, $rate) = unpack('x2 v x13 C', $copy);
    my $frame = substr($copy, $radiotap_bytes);
    my $kind = kind_of($frame) or next;
    my ($flags, $receiver, @sender) = unpack('x C x2 C x5 (H2)6', $frame);
    # A frame with both of the DS flags has a fourth address before its QoS control.
    my $tid = $kind =~ /udp|word/ ? ord(substr($frame, ($flags & 3) == 3 ? 30 : 24)) & 15 : '-';
    printf "%s %s %s rate=%s dscp=%s tid=%s bytes=%d\n",
        join(':', @sender), $kind, $receiver & 1 ? 'group' : 'unicast', $rate / 2, dscp_of($frame), $tid, length $frame
        or last;
}
