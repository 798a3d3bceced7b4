// Formats, writes and reads a disk on the bare chip and on both cartridges.

#include "check.h"

enum { TRACKS = 35, SECTORS = 18, COMMAND = 0, SECTOR = 2, DATA = 3 };

static HubringCard *card;
static uint64_t now;
static uint16_t base;
static int moved;

static void put(int reg, int value) { OK(hubring_write(card, now += 40, base + reg, value)); }

// Serves DRQ until INTRQ, or until `limit` bytes have moved.
static void serve(uint8_t *bytes, bool writing, int limit) {
    while (!(hubring_lines(card) & HUBRING_LINE_INTRQ) && moved < limit) {
        OK(hubring_next_event(card, &now));
        CHECK(now != HUBRING_NEVER);
        OK(hubring_advance(card, now));
        if (!(hubring_lines(card) & HUBRING_LINE_DRQ)) continue;
        if (writing) OK(hubring_write(card, now, base + DATA, bytes[moved++]));
        else bytes[moved++] = hubring_read(card, now, base + DATA);
    }
}

static int run(int command, uint8_t *bytes) {
    moved = 0;
    put(COMMAND, command);
    serve(bytes, command & 0x20, 7000);
    return hubring_read(card, now, base + COMMAND);
}

static uint8_t *fill(uint8_t *at, int count, int value) { return (uint8_t *)memset(at, value, count) + count; }

static uint8_t *mark(uint8_t *at, int value) { return fill(fill(fill(at, 12, 0), 3, 0xF5), 1, value); }

static void format(int track) {
    uint8_t bytes[7000], *at = bytes + 32;
    fill(bytes, sizeof bytes, 0x4E);
    for (int sector = 1; sector <= SECTORS; sector++) {
        const uint8_t id[] = {track, 0, sector, 1, 0xF7};
        at = (uint8_t *)memcpy(mark(at, 0xFE), id, 5) + 5 + 22;
        at = fill(fill(mark(at, 0xFB), 256, 0xE5), 1, 0xF7) + 22;
    }
    CHECK(run(0xF0, bytes) == 0);
}

static void whole_disk(void) {
    uint8_t bytes[7000];
    HubringBytes image;
    HubringDriveState state;
    OK(hubring_insert_blank(card, now += 500000, 0, HUBRING_MEDIUM_FIVE_INCH));
    for (int track = 0; track < TRACKS; track++) {
        put(DATA, track);
        CHECK((run(0x10, bytes) & 0x99) == 0);
        format(track);
        // An x797 needs its L flag for IBM sector lengths.
        for (int sector = 1; sector <= SECTORS; sector++) {
            put(SECTOR, sector);
            for (int at = 0; at < 256; at++) bytes[at] = pattern(track, sector, at);
            CHECK(run(0xA8, bytes) == 0 && moved == 256);
            CHECK(run(0x88, bytes + 256) == 0 && moved == 256 && !memcmp(bytes, bytes + 256, 256));
        }
    }
    OK(hubring_drive_state(card, now, 0, &state));
    CHECK(state.motor && state.selected && state.modified && !state.active && state.cylinder == 34);
    CHECK(hubring_outputs(card) == (HUBRING_OUTPUT_HEAD_LOAD | HUBRING_OUTPUT_INWARD));

    OK(hubring_save_disk(card, now, 0, "jvc", &image));
    CHECK(image.length == TRACKS * SECTORS * 256);
    for (size_t at = 0; at < image.length; at++)
        CHECK(image.data[at] == pattern(at / 256 / SECTORS, at / 256 % SECTORS + 1, at % 256));
    CHECK(hubring_eject(card, now, 0) == HUBRING_ERROR_UNSAVED);
    OK(hubring_mark_saved(card, 0));
    OK(hubring_eject(card, now, 0));
    OK(hubring_insert(card, now, 0, image.data, image.length, "dsk", true));
    CHECK(run(0xA8, bytes) == 0x40);
    hubring_free(&image);
}

static void count_hazard(void *count, uint32_t level, const char *message) {
    CHECK(level == HUBRING_LOG_WARNING);
    *(int *)count += strstr(message, "hazard shared-latch") != NULL;
}

// Two registers are written 2 microseconds apart.
static void strict_and_forgiving(void) {
    for (int strict = 0; strict < 2; strict++) {
        HubringCard *chip;
        int hazards = 0;
        OK(hubring_create(HUBRING_BOARD_BARE, NULL, 1000000, 1, &chip));
        OK(hubring_set_log(chip, HUBRING_LOG_WARNING, count_hazard, &hazards));
        OK(hubring_set_hazard_log(chip, true));
        OK(hubring_set_strict(chip, strict));
        OK(hubring_write(chip, 100, 1, 17));
        OK(hubring_write(chip, 102, SECTOR, 3));
        CHECK(hubring_read(chip, 200, 1) == (strict ? 3 : 17));
        CHECK(hazards == !strict);
        hubring_destroy(chip);
    }
    CHECK(hubring_set_strict(NULL, true) < 0 && hubring_set_hazard_log(NULL, true) < 0);
}

// A poll is answered from what the last one found, until something changes.
static void polls_follow_the_drive(void) {
    HubringCard *chip;
    int pulses = 0, steps = 0, was_high = 0;
    OK(hubring_create(HUBRING_BOARD_BARE, NULL, 1000000, 1, &chip));
    OK(hubring_insert_blank(chip, 0, 0, HUBRING_MEDIUM_FIVE_INCH));
    OK(hubring_set_spindle(chip, 0, 0, 600, false));
    CHECK(hubring_set_spindle(chip, 0, 0, 601, false) < 0);
    OK(hubring_set_pins(chip, 0, HUBRING_PIN_DRIVE0 | HUBRING_PIN_MOTOR));
    for (uint64_t cycle = 0; cycle < 1000000; cycle += 500) {
        int status = hubring_read(chip, cycle, COMMAND);
        pulses += (status & 2) && !was_high;
        was_high = status & 2;
    }
    CHECK(pulses == 8);
    OK(hubring_set_write_protected(chip, 1000000, 0, true));
    CHECK(hubring_read(chip, 1000000, COMMAND) & 0x40);
    OK(hubring_write(chip, 1000000, COMMAND, 0x40));
    for (uint64_t cycle = 1000000; cycle < 1003000; cycle++) {
        OK(hubring_advance(chip, cycle));
        steps += (hubring_outputs(chip) & HUBRING_OUTPUT_STEP) != 0;
    }
    CHECK(steps == 4);
    hubring_destroy(chip);
}

static void snapshot_in_mid_sector(void) {
    uint8_t bytes[256];
    HubringBytes snapshot;
    moved = 0;
    put(COMMAND, 0x88);
    serve(bytes, false, 100);
    OK(hubring_snapshot(card, now, &snapshot));
    for (int pass = 0; pass < 2; pass++) {
        OK(hubring_restore(card, snapshot.data, snapshot.length));
        bytes[255] = ~pattern(34, 18, 255);
        moved = 100;
        serve(bytes, false, 256);
        CHECK(bytes[255] == pattern(34, 18, 255));
    }
    serve(bytes, false, 257);
    hubring_free(&snapshot);
}

static void note(void *user, uint32_t level, const char *message) {
    CHECK(level == HUBRING_LOG_WARNING && hubring_lines(card) >= 0);
    snprintf(user, 200, "%s", message);
}

static void log_and_recording(void) {
    char message[200] = "";
    HubringBytes trace, image;
    OK(hubring_set_log(card, HUBRING_LOG_WARNING, note, message));
    OK(hubring_record_start(card, now));
    CHECK(hubring_set_drive(card, now, 1, 40, 2, 300) == HUBRING_ERROR_RECORDING);
    put(SECTOR, 99);
    CHECK(run(0x88, NULL) == 0x10 && strstr(message, "sector 99 not found"));
    CHECK(hubring_record_stop(card, now, &trace) == 1 && !memcmp(trace.data, "Trace(", 6));
    OK(hubring_recorded_disk(card, 0, &image));
    CHECK(image.length == TRACKS * SECTORS * 256);
    OK(hubring_set_log(card, 0, NULL, NULL));
    hubring_free(&trace);
    hubring_free(&image);
}

void test_wd179x(void) {
    strict_and_forgiving();
    polls_follow_the_drive();
    for (uint32_t board = HUBRING_BOARD_BARE; board <= HUBRING_BOARD_DRAGON; board++) {
        OK(hubring_create(board, NULL, 14318180, 16, &card));
        now = 0;
        base = board == HUBRING_BOARD_COCO ? 0xFF48 : 0xFF40;
        if (board == HUBRING_BOARD_BARE) OK(hubring_set_pins(card, 0, HUBRING_PIN_DRIVE0 | HUBRING_PIN_MOTOR));
        if (board == HUBRING_BOARD_COCO) OK(hubring_write(card, 0, 0xFF40, 0x29));
        if (board == HUBRING_BOARD_DRAGON) OK(hubring_write(card, 0, 0xFF48, 0x24));
        whole_disk();
        CHECK(!(hubring_lines(card) & HUBRING_LINE_NMI));
        snapshot_in_mid_sector();
        CHECK(!(hubring_lines(card) & HUBRING_LINE_NMI) == (board == HUBRING_BOARD_BARE));
        OK(hubring_set_clock(card, now, 14318180, 8));
        log_and_recording();
        OK(hubring_reset(card, now));
        CHECK(hubring_peek(card, now + 100, base + SECTOR) == 1);
        hubring_destroy(card);
    }
}
