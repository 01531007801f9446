#!/usr/bin/perl
# web.pl ADDRESS FILE: a test's internet. Every name has that IPv4 address, and every page is that file.
use strict;
use warnings;
use IO::Socket::INET;

my ($address, $file) = @ARGV;

sub serve_names {
    my $socket = IO::Socket::INET->new(LocalAddr => "$address:53", Proto => 'udp') or die "port 53: $!";
    while ($socket->recv(my $query, 512)) {
        my ($id, $question, $type) = $query =~ /^(..).{10}([^\0]*\0(..)..)/s or next;
        my $answer = unpack('n', $type) == 1 ? pack('nnnNn', 0xc00c, 1, 1, 0, 4) . inet_aton($address) : '';
        $socket->send($id . pack('n5', 0x8180, 1, $answer ? 1 : 0, 0, 0) . $question . $answer);
    }
}

sub serve_pages {
    open(my $in, '<:raw', $file) or die "$file: $!";
    read($in, my $page, -s $file);
    my $server = IO::Socket::INET->new(LocalAddr => "$address:80", Listen => 5) or die "port 80: $!";
    while (my $client = $server->accept) {
        while (<$client>) { last if /^\r$/ }
        print $client "HTTP/1.0 200 OK\r\n\r\n", $page;
    }
}

fork ? serve_pages : serve_names;
