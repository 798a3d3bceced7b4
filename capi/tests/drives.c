// A drive's speed and track pitch.

#include "check.h"

static void spindle(void) {
    HubringCard *card;
    HubringDriveState drive;
    OK(hubring_create(HUBRING_BOARD_DISK_II, NULL, 1020484, 1, &card));
    CHECK(hubring_set_spindle(NULL, 0, 0, 300, true) < 0);
    CHECK(hubring_set_spindle(card, 0, 2, 300, true) < 0);
    CHECK(hubring_set_spindle(card, 0, 0, 200, true) < 0);
    CHECK(hubring_set_drive_pitch(card, 0, 0, 48) < 0);
    OK(hubring_set_spindle(card, 0, 0, 285, false));
    hubring_read(card, 0, 0xC0E9);
    // 4.75 turns in a second.
    OK(hubring_drive_state(card, 1020484, 0, &drive));
    CHECK(drive.angle > 0.7495 && drive.angle < 0.7505);
    hubring_destroy(card);
}

// Seeks to position 6, and gives the track byte of an ID field there.
static int track_at_6(uint32_t drive_tpi, uint32_t disk_tpi) {
    static const uint8_t image[161280];
    HubringCard *card;
    uint64_t now = 1000000;
    OK(hubring_create(HUBRING_BOARD_COCO, NULL, 14318180, 16, &card));
    CHECK(hubring_set_disk_pitch(card, 0, 0, 48) < 0);
    OK(hubring_insert(card, 0, 0, image, sizeof image, "dsk", false));
    CHECK(hubring_set_disk_pitch(card, 0, 0, 135) < 0 && hubring_set_disk_pitch(NULL, 0, 0, 48) < 0);
    CHECK(hubring_set_drive_pitch(card, 0, 4, 48) < 0 && hubring_set_drive_pitch(NULL, 0, 0, 48) < 0);
    OK(hubring_set_drive_pitch(card, 0, 0, drive_tpi));
    OK(hubring_set_disk_pitch(card, 0, 0, disk_tpi));
    OK(hubring_write(card, 0, 0xFF40, 0x29));
    OK(hubring_write(card, 0, 0xFF4B, 6));
    OK(hubring_write(card, 100, 0xFF48, 0x10));
    OK(hubring_write(card, now, 0xFF48, 0xC0));
    while (!(hubring_lines(card) & (HUBRING_LINE_DRQ | HUBRING_LINE_INTRQ))) {
        OK(hubring_next_event(card, &now));
        OK(hubring_advance(card, now));
    }
    int track = hubring_read(card, now, 0xFF4B);
    hubring_destroy(card);
    return track;
}

void test_drives(void) {
    spindle();
    CHECK(track_at_6(0, 48) == 6);
    CHECK(track_at_6(96, 48) == 3);
    CHECK(track_at_6(48, 96) == 12);
}
