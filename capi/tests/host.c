// The inline calls, a cycle count that goes back, and the NMI's edge.

#include "check.h"

static void count_going_back(void *count, uint32_t level, const char *message) {
    if (level == HUBRING_LOG_WARNING && strstr(message, "went back")) ++*(int *)count;
}

// A CoCo whose Seek of five steps, 30 ms in all, began at `cycle`.
static HubringCard *seeking(uint64_t cycle) {
    HubringCard *card;
    OK(hubring_create(HUBRING_BOARD_COCO, NULL, 1000000, 1, &card));
    OK(hubring_write(card, cycle, 0xFF40, 0x29));
    OK(hubring_write(card, cycle, 0xFF4B, 5));
    OK(hubring_write(card, cycle, 0xFF48, 0x10));
    return card;
}

static void inline_calls_equal_the_library_s(void) {
    HubringCard *one = seeking(0), *other = seeking(0);
    uint64_t next, plain_next;
    for (uint64_t cycle = 0; cycle < 40000; cycle++) {
        OK(hubring_advance(one, cycle));
        OK((hubring_advance)(other, cycle));
        OK(hubring_next_event(one, &next));
        OK((hubring_next_event)(other, &plain_next));
        CHECK(next == plain_next && hubring_lines(one) == (hubring_lines)(other));
        // Five steps of 6 ms, and the chip's own work between them.
        if (cycle < 30000 || cycle > 33000) CHECK(!hubring_lines(one) == (cycle < 30000));
    }
    CHECK(hubring_advance(NULL, 0) == HUBRING_ERROR_NULL && hubring_lines(NULL) == HUBRING_ERROR_NULL);
    CHECK(hubring_next_event(NULL, &next) == HUBRING_ERROR_NULL);
    CHECK(hubring_next_event(one, NULL) == HUBRING_ERROR_NULL);
    hubring_destroy(one);
    hubring_destroy(other);
}

static void a_count_that_goes_back(void) {
    HubringCard *card = seeking(5000000);
    uint64_t cycle;
    int warnings = 0;
    OK(hubring_set_log(card, HUBRING_LOG_WARNING, count_going_back, &warnings));
    for (cycle = 0; cycle < 100000; cycle += 10) OK(hubring_advance(card, cycle));
    CHECK(warnings == 1 && hubring_lines(card) == 0);

    OK(hubring_cycle(card, &cycle));
    CHECK(cycle == 5000000);
    OK(hubring_rebase(card, cycle, 100));
    OK(hubring_advance(card, 30100));
    CHECK(hubring_lines(card) == 0);
    OK(hubring_advance(card, 33100));
    CHECK(warnings == 1 && hubring_lines(card) & HUBRING_LINE_INTRQ);

    CHECK(hubring_cycle(NULL, &cycle) < 0 && hubring_cycle(card, NULL) < 0 && hubring_rebase(NULL, 0, 0) < 0);
    hubring_destroy(card);
}

static void an_nmi_that_a_status_read_ends_is_not_lost(void) {
    HubringCard *card = seeking(0);
    CHECK(hubring_take_nmi(card) == 0);
    hubring_read(card, 40000, 0xFF48);
    CHECK(hubring_lines(card) == 0);
    CHECK(hubring_take_nmi(card) == 1 && hubring_take_nmi(card) == 0);
    CHECK(hubring_take_nmi(NULL) == HUBRING_ERROR_NULL);
    hubring_destroy(card);
}

static void destroy_it(void *card, uint32_t level, const char *message) {
    (void)level, (void)message;
    hubring_destroy(*(HubringCard **)card);
    *(HubringCard **)card = NULL;
}

static void a_callback_may_destroy_its_card(void) {
    HubringCard *card = seeking(0);
    OK(hubring_set_log(card, HUBRING_LOG_COMMAND, destroy_it, &card));
    OK(hubring_advance(card, 40000));
    CHECK(card == NULL);
}

void test_host(void) {
    inline_calls_equal_the_library_s();
    a_count_that_goes_back();
    an_nmi_that_a_status_read_ends_is_not_lost();
    a_callback_may_destroy_its_card();
}
