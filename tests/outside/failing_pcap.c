/* Preloaded in place of parts of libpcap: an interface that refuses promiscuous mode and gives no statistics. */
#define _GNU_SOURCE
#include <dlfcn.h>

#define PCAP_ERROR (-1)
#define PCAP_ERROR_PROMISC_PERM_DENIED (-11)

static int wants_promiscuous;

int pcap_set_promisc(void *capture, int on) {
    wants_promiscuous = on;
    return 0;
}

int pcap_activate(void *capture) {
    int (*real)(void *) = dlsym(RTLD_NEXT, "pcap_activate");
    return wants_promiscuous ? PCAP_ERROR_PROMISC_PERM_DENIED : real(capture);
}

int pcap_stats(void *capture, void *stats) {
    return PCAP_ERROR;
}
