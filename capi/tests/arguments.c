// Null pointers and bad arguments give a code and a message.

#include "check.h"

void test_arguments(void) {
    const uint8_t junk[] = "PK\3\4 and more";
    HubringCard *card;
    HubringBytes bytes;
    HubringDriveState state;
    uint64_t cycle;

    NO_CARD(hubring_reset(NULL, 0));
    NO_CARD(hubring_read(NULL, 0, 0));
    NO_CARD(hubring_peek(NULL, 0, 0));
    NO_CARD(hubring_write(NULL, 0, 0, 0));
    NO_CARD(hubring_advance(NULL, 0));
    NO_CARD(hubring_lines(NULL));
    NO_CARD(hubring_next_event(NULL, &cycle));
    NO_CARD(hubring_insert(NULL, 0, 0, junk, sizeof junk, NULL, false));
    NO_CARD(hubring_drive_state(NULL, 0, 0, &state));
    NO_CARD(hubring_snapshot(NULL, 0, &bytes));
    hubring_free(&bytes);
    hubring_free(NULL);
    hubring_destroy(NULL);

    FAILS(hubring_create(HUBRING_BOARD_COCO, NULL, 1000000, 1, NULL), NULL, "out");
    FAILS(hubring_create(99, NULL, 1000000, 1, &card), ARGUMENT, "board 99");
    FAILS(hubring_create(HUBRING_BOARD_COCO, "8272", 1000000, 1, &card), ARGUMENT, "8272");
    FAILS(hubring_create(HUBRING_BOARD_COCO, NULL, 1000000, 0, &card), ARGUMENT, "clock");
    CHECK(card == NULL);

    OK(hubring_create(HUBRING_BOARD_COCO, "WD1773", 1000000, 1, &card));
    FAILS(hubring_insert(card, 0, 0, NULL, 10, NULL, false), NULL, "data");
    FAILS(hubring_insert(card, 0, 0, junk, SIZE_MAX, NULL, false), ARGUMENT, "length");
    FAILS(hubring_insert(card, 0, 0, junk, sizeof junk, NULL, false), LOAD, "zip");
    FAILS(hubring_insert_blank(card, 0, 4, HUBRING_MEDIUM_FIVE_INCH), ARGUMENT, "drive 4");
    FAILS(hubring_insert_blank(card, 0, 0, 7), ARGUMENT, "medium 7");
    FAILS(hubring_save_disk(card, 0, 0, NULL, &bytes), NO_DISK, "drive 0");
    FAILS(hubring_save_disk(card, 0, 0, "\xFF", &bytes), ARGUMENT, "container");
    FAILS(hubring_save_disk(card, 0, 0, NULL, NULL), NULL, "out");
    FAILS(hubring_next_event(card, NULL), NULL, "out");
    FAILS(hubring_restore(card, junk, sizeof junk), LOAD, "snapshot");
    FAILS(hubring_record_stop(card, 0, &bytes), RECORDING, "nothing");
    FAILS(hubring_recorded_disk(card, 0, &bytes), ARGUMENT, "disk 0");
    FAILS(hubring_set_pins(card, 0, HUBRING_PIN_MOTOR), ARGUMENT, "board");
    FAILS(hubring_set_head_load_time(card, 50), ARGUMENT, "board");
    FAILS(hubring_set_drive(card, 0, 0, 40, 3, 300), ARGUMENT, "sides");
    OK(hubring_set_drive(card, 0, 3, 0, 0, 0));
    FAILS(hubring_drive_state(card, 0, 3, &state), ARGUMENT, "drive 3");
    OK(hubring_advance(card, UINT64_MAX));
    OK(hubring_next_event(card, &cycle));
    CHECK(cycle == HUBRING_NEVER);
    hubring_destroy(card);
}
