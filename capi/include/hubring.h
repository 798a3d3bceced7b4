// hubring: cycle-timed WD179x and Disk II floppy controllers. MIT OR Apache-2.0.
// Made by cbindgen; run `make -C capi header` rather than editing it.
//
// A call that returns int32_t gives a negative HUBRING_ERROR_ code on failure, and hubring_error()
// then has the message. Any pointer may be null: where one is needed, that is an error. Other
// pointers must be valid, and strings end with a zero. Use a card from one thread at a time.
//
// A call that takes a cycle first catches up to that point of the host's cycle count.

#ifndef HUBRING_H
#define HUBRING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The release that this header is from.
#define HUBRING_VERSION "0.1.1"
#define HUBRING_VERSION_MAJOR 0
#define HUBRING_VERSION_MINOR 1
#define HUBRING_VERSION_PATCH 1

// A controller with its drives and their disks.
typedef struct HubringCard HubringCard;

// Added to FF by a read that leaves the data bus floating.
#define HUBRING_FLOATING 256

// The chip's data request. On a Dragon it drives the cartridge interrupt.
#define HUBRING_LINE_DRQ 1

// The chip's interrupt request.
#define HUBRING_LINE_INTRQ 2

// The CPU's HALT input is asserted.
#define HUBRING_LINE_HALT 4

// The CPU's NMI input is asserted.
#define HUBRING_LINE_NMI 8

// HLD.
#define HUBRING_OUTPUT_HEAD_LOAD 1

// DIRC: the last step was towards the hub.
#define HUBRING_OUTPUT_INWARD 2

// WG.
#define HUBRING_OUTPUT_WRITE_GATE 4

// TG43.
#define HUBRING_OUTPUT_TRACK_ABOVE_43 8

// SSO, on an x795 or x797.
#define HUBRING_OUTPUT_SIDE_SELECT 16

// STEP. It is high for 4 microseconds in MFM at 1 MHz, and both its edges are events.
#define HUBRING_OUTPUT_STEP 32

// Selects drive 0. Shift it left for drives 1 to 3.
#define HUBRING_PIN_DRIVE0 1

// Selects side 1.
#define HUBRING_PIN_SIDE1 16

// Runs the motors.
#define HUBRING_PIN_MOTOR 32

// DDEN is high: FM.
#define HUBRING_PIN_SINGLE_DENSITY 64

// The chip has a 2 MHz clock.
#define HUBRING_PIN_TWO_MHZ 128

// READY is held high, instead of following the drive.
#define HUBRING_PIN_READY_HIGH 256

// READY is held low.
#define HUBRING_PIN_READY_LOW 512

// The drive signals a write fault.
#define HUBRING_PIN_WRITE_FAULT 1024

// TEST is low.
#define HUBRING_PIN_TEST 2048

// Side select comes from the chip's SSO.
#define HUBRING_PIN_SIDE_FROM_CHIP 4096

// A WD179x with no board. Addresses 0 to 3 are its registers; see also `hubring_set_pins`.
#define HUBRING_BOARD_BARE 0

// The CoCo cartridge, at FF40 to FF5F.
#define HUBRING_BOARD_COCO 1

// The DragonDOS cartridge, at FF40 to FF5F.
#define HUBRING_BOARD_DRAGON 2

// The Disk II card, at C080 plus 16 times its slot.
#define HUBRING_BOARD_DISK_II 3

// The Disk II card with the 13-sector state table.
#define HUBRING_BOARD_DISK_II_13 4

// The IWM of a IIc or IIgs, at C0E0 to C0EF. Drives 0 and 1 are 5.25-inch. Drives 2 and 3 are 3.5-inch,
// and for those a IIgs also passes its accesses to C031.
#define HUBRING_BOARD_IWM 5

// A 5.25-inch or 3.5-inch disk for a WD179x.
#define HUBRING_MEDIUM_FIVE_INCH 0

// An 8-inch disk for a WD179x.
#define HUBRING_MEDIUM_EIGHT_INCH 1

// A disk for a Disk II.
#define HUBRING_MEDIUM_APPLE 2

// A high-density 3.5-inch disk for a WD179x.
#define HUBRING_MEDIUM_HIGH_DENSITY 3

// A 400K or 800K disk for an IWM's drive 2 or 3.
#define HUBRING_MEDIUM_APPLE_35 4

// Success.
#define HUBRING_OK 0

// A pointer that is needed is null.
#define HUBRING_ERROR_NULL -1

// An argument is out of range, or the call does not suit this card.
#define HUBRING_ERROR_ARGUMENT -2

// The bytes are not a usable image or snapshot.
#define HUBRING_ERROR_LOAD -3

// The container cannot hold the disk. The message names one that can.
#define HUBRING_ERROR_SAVE -4

// The drive is empty.
#define HUBRING_ERROR_NO_DISK -5

// The call would drop a disk that has unsaved changes.
#define HUBRING_ERROR_UNSAVED -6

// A recording is under way and must not be, or the reverse.
#define HUBRING_ERROR_RECORDING -7

// A fault in hubring itself. Please report it.
#define HUBRING_ERROR_INTERNAL -8

// A drive does not hold what it held when a light snapshot was made. The message names the drive.
#define HUBRING_ERROR_WRONG_DISK -9

// The next event of a card that will do nothing by itself.
#define HUBRING_NEVER UINT64_MAX

// What went wrong for the guest and why, such as lost data, and doubts about an image.
#define HUBRING_LOG_WARNING 1

// Also every command and its result, and ordinary guesses about an image.
#define HUBRING_LOG_COMMAND 2

// Also every ID field.
#define HUBRING_LOG_DETAIL 3

// A disk that is in no drive. It is yours until you insert it or destroy it.
typedef struct HubringDisk HubringDisk;

// Bytes that hubring allocated. Give them back with `hubring_free`.
typedef struct HubringBytes {
  // The first byte.
  uint8_t *data;
  // How many there are.
  size_t length;
} HubringBytes;

// A way to keep a disk in a file.
typedef struct HubringContainer {
  // Its name, such as "woz2".
  char name[16];
  // The extensions that its files have, with spaces between and no dots: "woz2 woz".
  char extensions[64];
  // It holds Disk II disks, and not a WD179x's. A flux capture, which holds either, has false.
  bool apple;
} HubringContainer;

// Takes one line, which lasts until it returns. It must not throw or jump out.
typedef void (*HubringLog)(void *user, uint32_t level, const char *message);

// One file of a KryoFlux capture.
typedef struct HubringStream {
  // The file's name, such as "track17.0.raw", which gives its place on the disk.
  const char *name;
  // Its first byte.
  const uint8_t *data;
  // How many it has.
  size_t length;
} HubringStream;

// What a front end shows of a disk.
typedef struct HubringDiskState {
  // The container that it came in, or for a disk that began blank, the one that it is saved in.
  char container[16];
  // A `HUBRING_MEDIUM_` kind.
  uint32_t medium;
  // Tracks an inch, or 0 if that is not known.
  uint32_t tpi;
  // The disk is write-protected.
  bool write_protected;
  // The disk has unsaved changes.
  bool modified;
} HubringDiskState;

// What a front end shows of a drive.
typedef struct HubringDriveState {
  // How far the disk has turned past the index, from 0 up to 1.
  double angle;
  // The head's cylinder, rounded down.
  uint16_t cylinder;
  // Quarter tracks beyond that, on a Disk II.
  uint8_t quarter;
  // The side in use.
  uint8_t side;
  // The controller is connected to this drive.
  bool selected;
  // The spindle is turning.
  bool motor;
  // The controller is working on this drive.
  bool active;
  // The write gate is open.
  bool writing;
  // A disk is in the drive.
  bool loaded;
  // The disk is write-protected.
  bool write_protected;
  // The disk has unsaved changes.
  bool modified;
  // The guest has ejected the disk from a 3.5-inch drive. It is still `loaded`, with any unsaved
  // changes, until you take it out.
  bool ejected;
} HubringDriveState;

// Counts of what a drive has done, for its sounds.
typedef struct HubringDriveEvents {
  // Moves of the head. A Disk II's moves a half or a quarter track at a time.
  uint32_t steps;
  // Times that it was driven against its stop.
  uint32_t bumps;
  // Times that the motor started.
  uint32_t motor_starts;
  // Times that it stopped.
  uint32_t motor_stops;
  // Times that the guest ejected a 3.5-inch disk.
  uint32_t ejects;
} HubringDriveEvents;

// A WD179x's registers, as a read would find them but never inverted, and what it is doing.
typedef struct HubringWd179xInspection {
  // The command register, which a guest cannot read.
  uint8_t command;
  // The status register.
  uint8_t status;
  // The track register.
  uint8_t track;
  // The sector register.
  uint8_t sector;
  // The data register.
  uint8_t data;
  // Such as "80 Read Sector: looking for track 17, sector 3". It is for people, and may be reworded.
  char doing[123];
} HubringWd179xInspection;

// A Disk II's switches and sequencer, and the selected drive's place on its track.
typedef struct HubringDiskIiInspection {
  // The cell under the head. A flux track's are 500 ns long, and so are a written one's.
  uint32_t cell;
  // How many that track has, or 0 if there is none.
  uint32_t cells;
  // The selected drive, 0 or 1.
  uint8_t drive;
  // A bit for each stepper phase that is on. Phase 0 is bit 0.
  uint8_t phases;
  // The sequencer's state, 0 to 15.
  uint8_t sequencer_state;
  // The shift register.
  uint8_t shift_register;
  // The switch at C08C and C08D.
  bool q6;
  // The switch at C08E and C08F.
  bool q7;
} HubringDiskIiInspection;

// An IWM's switches and registers, and the selected drive's place on its track.
typedef struct HubringIwmInspection {
  // The cell under the head. A flux track's are 500 ns long, and so are a written one's.
  uint32_t cell;
  // How many that track has, or 0 if there is none.
  uint32_t cells;
  // The selected drive, 0 to 3.
  uint8_t drive;
  // A bit for each stepper phase that is on. Phase 0 is bit 0.
  uint8_t phases;
  // The status register. Its low five bits are the mode.
  uint8_t status;
  // The handshake register.
  uint8_t handshake;
  // The data register, or with Q7 set the last byte that was stored.
  uint8_t data;
  // The bits that have been read of the next nibble, or with Q7 set those yet to be written.
  uint8_t shift_register;
  // The switch at C0EC and C0ED.
  bool q6;
  // The switch at C0EE and C0EF.
  bool q7;
} HubringIwmInspection;

// The sectors of one track.
typedef struct HubringTrackShape {
  // How many there are.
  uint16_t sectors;
  // Bytes in each: 128, 256, 512 or 1024.
  uint16_t sector_size;
  // The lowest sector number, which is usually 0 or 1.
  uint8_t first_sector;
  // They are in single density, and not double.
  bool fm;
} HubringTrackShape;

// How a host's sectors lie on a disk. Their bytes are end to end: by cylinder, then side, then
// sector number. Every field after `track` can be left as zeros.
typedef struct HubringSectorFormat {
  // A `HUBRING_MEDIUM_` kind for a WD179x.
  uint32_t medium;
  // From 1 to 255.
  uint16_t cylinders;
  // 1 or 2.
  uint8_t sides;
  // Most tracks.
  struct HubringTrackShape track;
  // If it has sectors, the tracks on side 1, which on some disks go on with side 0's numbers.
  struct HubringTrackShape side1;
  // Each that has sectors is that side of cylinder 0, which many systems keep in single density.
  struct HubringTrackShape cylinder0[2];
  // Slots on a track from one sector to the next. With 1, or 0, they are neighbours.
  uint8_t interleave;
  // Slots by which the first sector moves on with each cylinder.
  uint8_t skew;
  // A cylinder whose sectors have the data mark `mark`. A TRS-80 finds its directory by that.
  uint16_t marked_cylinder;
  // From 0xF8 to 0xFB, or 0 if every sector has the ordinary 0xFB.
  uint8_t mark;
  // The ID fields on side 1 name side 0, as on a TR-DOS disk.
  bool ids_name_side0;
} HubringSectorFormat;

// What to store so that nothing on a disk is lost. Give both files back with `hubring_free`.
typedef struct HubringWriteBack {
  // The file to replace the old one with, in the same container. Empty for a flux capture, which is
  // never replaced.
  struct HubringBytes image;
  // The whole disk, if `image` is not, and otherwise empty. Store this first, beside the old file.
  struct HubringBytes rescue;
  // The extension to give `rescue`, with no dot.
  char rescue_extension[16];
} HubringWriteBack;

// What every card starts with, so that the commonest calls can be inline. Use those calls, not this.
typedef struct HubringCardHead {
  // From this cycle until the next event, time can pass without a word to the card.
  uint64_t quiet_from;
  // How long that is. Programs that were built with an earlier header read it.
  uint64_t quiet_cycles;
  // As `hubring_next_event` gives it.
  uint64_t next_event;
  // As `hubring_lines` gives them.
  int32_t lines;
} HubringCardHead;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Reads a register, and returns its value. With `HUBRING_FLOATING` set, use your own bus value.
int32_t hubring_read(struct HubringCard *card, uint64_t cycle, uint16_t address);

// What `hubring_read` would return, without its side effects. On an Apple's fast disk, a read may
// also skip to the next nibble.
int32_t hubring_peek(struct HubringCard *card, uint64_t cycle, uint16_t address);

// Writes a register.
int32_t hubring_write(struct HubringCard *card, uint64_t cycle, uint16_t address, uint8_t value);

// Lets time pass.
int32_t hubring_advance(struct HubringCard *card, uint64_t cycle);

// Gives the next cycle at which the lines could change by themselves, or `HUBRING_NEVER`.
int32_t hubring_next_event(struct HubringCard *card, uint64_t *out);

// Returns the `HUBRING_LINE_` bits, as of the latest cycle given.
int32_t hubring_lines(struct HubringCard *card);

// Returns 1 if NMI has risen since this was last called, even if it has fallen again, and else 0.
//
// Call it between instructions, after `hubring_advance`, in place of watching `HUBRING_LINE_NMI`.
int32_t hubring_take_nmi(struct HubringCard *card);

// Gives the latest cycle at which the card did anything. Calls with nothing due do not move it.
int32_t hubring_cycle(struct HubringCard *card, uint64_t *out);

// Catches up to cycle `from`, and calls that moment cycle `to` from now on.
//
// Use it when your count wraps. After restoring a snapshot without your count, give `hubring_cycle`
// as `from`. A count that goes back without this gets a warning, and the card stands still.
int32_t hubring_rebase(struct HubringCard *card, uint64_t from, uint64_t to);

// Returns a WD179x's `HUBRING_OUTPUT_` bits, as of the latest cycle given.
int32_t hubring_outputs(struct HubringCard *card);

// Sets a bare chip's inputs to the `HUBRING_PIN_` bits.
int32_t hubring_set_pins(struct HubringCard *card, uint64_t cycle, uint32_t pins);

// Frees the bytes and empties the structure. Null, or an empty structure, is fine.
void hubring_free(struct HubringBytes *bytes);

// Makes an idle card with empty drives, for a host that counts `crystal / divider` cycles a second.
//
// `chip` is a part number such as "WD2793", or null for the board's usual one.
int32_t hubring_create(uint32_t board,
                       const char *chip,
                       uint32_t crystal,
                       uint32_t divider,
                       struct HubringCard **out);

// Frees a card and its disks, saved or not. Null is fine.
void hubring_destroy(struct HubringCard *card);

// Returns which `HUBRING_BOARD_` a card is. Restoring or copying into a card can change that.
int32_t hubring_board(const struct HubringCard *card);

// Seeds the noise that a card reads where nothing is recorded, and its drives' drift.
//
// Cards with the same seed behave alike. A new card always has the same one.
int32_t hubring_set_noise_seed(struct HubringCard *card, uint64_t seed);

// Makes a WD179x forgive nothing, or go back to forgiving, which is the default.
//
// Either way it has the timing of the FD1793's die. Some of what that die does would break guests
// and hosts that other emulators run: docs/accuracy.md lists these hazards. The Disk II and the IWM have none.
// The setting is part of a card's state.
int32_t hubring_set_strict(struct HubringCard *card,
                           bool strict);

// Pulses the reset line. Heads and disks stay where they are.
int32_t hubring_reset(struct HubringCard *card, uint64_t cycle);

// Changes the rate of the host's cycle count from `cycle` on.
int32_t hubring_set_clock(struct HubringCard *card,
                          uint64_t cycle,
                          uint32_t crystal,
                          uint32_t divider);

// Sets how long a bare chip's HLT input stays low after HLD rises. The default is 0.
int32_t hubring_set_head_load_time(struct HubringCard *card, uint32_t microseconds);

// The number of containers. A later release may have more.
uint32_t hubring_container_count(void);

// Describes a container, counted from 0.
int32_t hubring_container(uint32_t index, struct HubringContainer *out);

// Gives the tracks that have changed since the disk was loaded or marked as saved, and returns how
// many there are. Each is two bytes of `out`: its cylinder, and its side.
//
// This may name too many. After `hubring_restore`, a modified disk names all its tracks until it is
// next marked as saved. For a disk in a drive, ask a copy from `hubring_clone_disk`, which is cheap.
int32_t hubring_disk_unsaved_tracks(const struct HubringDisk *disk,
                                    struct HubringBytes *out);

// Gives what a disk's image file says under `key`, and returns 1, or 0 if it has no such key. `out`
// is then an empty string. It is UTF-8, and its length counts the zero that ends it.
//
// Only a WOZ file has keys so far. Those of its META chunk stand as they are, such as
// "requires_machine". Those of INFO start with "info.", and have numbers in decimal:
// "info.boot_sector_format" is 1 for 16 sectors, 2 for 13 and 3 for both. With a null key, this gives
// a line for each, of the key, a tab and the value, and returns how many there are.
int32_t hubring_disk_metadata(const struct HubringDisk *disk,
                              const char *key,
                              struct HubringBytes *out);

// Gives one turn of a track from the index, for a debugger, and returns the number of its cells, or
// 0 if nothing is recorded there. `position` is a cylinder, or on an Apple disk a quarter track.
//
// `bytes` has every byte with gaps, marks and CRCs, or every nibble. For each of those, `starts` has
// the cell at which it starts, in four bytes with the lowest first. That cell over the number of
// cells is the drive's angle as the byte comes under the head. The two must be different
// structures. Free both.
int32_t hubring_disk_track(const struct HubringDisk *disk,
                           uint16_t position,
                           uint8_t side,
                           struct HubringBytes *bytes,
                           struct HubringBytes *starts);

// Makes a disk from a copy of an image file. `extension` is as for `hubring_insert`.
//
// `notes` may be null. It is told of defects and doubts at `HUBRING_LOG_WARNING`, and of ordinary
// guesses at `HUBRING_LOG_COMMAND`.
int32_t hubring_disk_load(const uint8_t *data,
                          size_t length,
                          const char *extension,
                          HubringLog notes,
                          void *user,
                          struct HubringDisk **out);

// Likewise makes a disk from its KryoFlux streams. Other captures are single files.
int32_t hubring_disk_load_streams(const struct HubringStream *streams,
                                  size_t count,
                                  HubringLog notes,
                                  void *user,
                                  struct HubringDisk **out);

// Makes an unformatted disk of a `HUBRING_MEDIUM_` kind.
int32_t hubring_disk_blank(uint32_t medium, struct HubringDisk **out);

// Makes a second disk like the first, cheaply. Writing to one does not change the other.
int32_t hubring_disk_clone(const struct HubringDisk *disk, struct HubringDisk **out);

// Frees a disk, saved or not. Null is fine.
void hubring_disk_destroy(struct HubringDisk *disk);

// Gives the state of a disk.
int32_t hubring_disk_state(const struct HubringDisk *disk, struct HubringDiskState *out);

// Gives a disk as an image file, and returns the number of losses. `container` is as for
// `hubring_save_disk`.
//
// A loss is data on one track that the container cannot hold. Unless `lossy` is set, any loss makes
// the call fail. `notes` may be null. It is warned of each loss, in a line that starts "lost", and
// then of anything else that is not kept, such as an Apple volume number.
int32_t hubring_disk_save(const struct HubringDisk *disk,
                          const char *container,
                          bool lossy,
                          HubringLog notes,
                          void *user,
                          struct HubringBytes *out);

// Notes that a disk has been stored, or that its changes are not wanted.
int32_t hubring_disk_mark_saved(struct HubringDisk *disk);

// Covers or uncovers a disk's write-protect notch, whatever its image said.
int32_t hubring_disk_set_write_protected(struct HubringDisk *disk, bool write_protected);

// Says how closely a disk's tracks lie: 48 or 96 to an inch, or 0 for unknown.
int32_t hubring_disk_set_pitch(struct HubringDisk *disk, uint32_t tpi);

// Puts a copy of an image file in a drive, counted from 0, unless the disk there has unsaved changes.
//
// `extension`, such as "po", may be null: it only settles what the contents leave open. The disk is
// protected if `write_protect` or the image says so. Guesses and defects go to the log. An Apple 3.5-inch
// disk goes only in an IWM's drive 2 or 3, and those take no other.
int32_t hubring_insert(struct HubringCard *card,
                       uint64_t cycle,
                       uint32_t drive,
                       const uint8_t *data,
                       size_t length,
                       const char *extension,
                       bool write_protect);

// Likewise puts in an unformatted disk of a `HUBRING_MEDIUM_` kind.
int32_t hubring_insert_blank(struct HubringCard *card,
                             uint64_t cycle,
                             uint32_t drive,
                             uint32_t medium);

// Likewise moves `*disk` into a drive, with any unsaved changes.
//
// On success the card owns the disk, and `*disk` becomes null. On failure it is still yours.
int32_t hubring_insert_disk(struct HubringCard *card,
                            uint64_t cycle,
                            uint32_t drive,
                            struct HubringDisk **disk);

// Takes the disk out of a drive, with any unsaved changes. It is then yours.
int32_t hubring_eject_disk(struct HubringCard *card,
                           uint64_t cycle,
                           uint32_t drive,
                           struct HubringDisk **out);

// Gives you a cheap copy of a drive's disk, which stays where it is.
int32_t hubring_clone_disk(struct HubringCard *card,
                           uint64_t cycle,
                           uint32_t drive,
                           struct HubringDisk **out);

// Covers or uncovers the notch of a drive's disk, whatever its image said, without taking it out.
int32_t hubring_set_write_protected(struct HubringCard *card,
                                    uint64_t cycle,
                                    uint32_t drive,
                                    bool write_protected);

// Empties a drive, unless its disk has unsaved changes.
int32_t hubring_eject(struct HubringCard *card, uint64_t cycle, uint32_t drive);

// Gives a drive's disk as an image file, or fails if the container would lose something.
//
// `container` is a name or extension such as "dmk" or "dsk", or null for the one that the disk came
// in. The log is warned of anything else that is not kept, such as an Apple volume number. Once the
// file is stored, call `hubring_mark_saved`. To replace the file that the disk came from, prefer
// `hubring_write_back`. For a lossy save, see `hubring_disk_save`.
int32_t hubring_save_disk(struct HubringCard *card,
                          uint64_t cycle,
                          uint32_t drive,
                          const char *container,
                          struct HubringBytes *out);

// Notes that a drive's disk has been stored, or that its changes are not wanted.
int32_t hubring_mark_saved(struct HubringCard *card, uint32_t drive);

// Gives the state of a drive.
int32_t hubring_drive_state(struct HubringCard *card,
                            uint64_t cycle,
                            uint32_t drive,
                            struct HubringDriveState *out);

// Replaces a drive with an empty one of another kind, or with `cylinders` 0 takes it away.
//
// A WD179x starts with four drives of 80 cylinders, 2 sides and 300 rpm. A Disk II or an IWM
// looks only at whether `cylinders` is 0.
int32_t hubring_set_drive(struct HubringCard *card,
                          uint64_t cycle,
                          uint32_t drive,
                          uint32_t cylinders,
                          uint32_t sides,
                          uint32_t rpm);

// Sets the speed of a drive, and whether it drifts by up to 0.3%. Its disk stays in.
//
// A Disk II's turns at 240 to 360 rpm, and starts with drift: some programs never load without it.
// A WD179x's turns at 150 to 600, and starts steady. At exactly 300 rpm, an interrupt of 30 or 60 Hz
// meets the same sector on every turn.
int32_t hubring_set_spindle(struct HubringCard *card,
                            uint64_t cycle,
                            uint32_t drive,
                            double rpm,
                            bool drift);

// Says how far a WD179x drive steps: 48 or 96 tracks an inch, or 0 for the default.
//
// If its disk has another pitch, a 96 tpi drive needs two steps for each cylinder, and a 48 tpi
// drive reaches only the even ones. If either has 0, each step is one cylinder of the image.
int32_t hubring_set_drive_pitch(struct HubringCard *card,
                                uint64_t cycle,
                                uint32_t drive,
                                uint32_t tpi);

// Says how closely the tracks of a drive's disk lie: 48 or 96 to an inch, or 0 for unknown.
//
// The disk is taken out and put back, with any unsaved changes.
int32_t hubring_set_disk_pitch(struct HubringCard *card,
                               uint64_t cycle,
                               uint32_t drive,
                               uint32_t tpi);

// Why this thread's latest failed call failed. The text lasts until the next one fails.
const char *hubring_error(void);

// Turns the fast disk on or off, at any time. It is off in a new card, and is part of its state.
//
// It skips the waits for the spindle, the head and the sector, and waits for a guest that is late.
// A disk from a WOZ, a NIB, an HFE or a flux capture keeps its real timing.
int32_t hubring_set_fast(struct HubringCard *card, uint64_t cycle, bool fast);

// Gives what a drive has done since this was last called for it.
int32_t hubring_take_drive_events(struct HubringCard *card,
                                  uint64_t cycle,
                                  uint32_t drive,
                                  struct HubringDriveEvents *out);

// Looks into a card's WD179x without disturbing it.
int32_t hubring_inspect_wd179x(struct HubringCard *card,
                               uint64_t cycle,
                               struct HubringWd179xInspection *out);

// Looks into a Disk II without disturbing it.
int32_t hubring_inspect_disk_ii(struct HubringCard *card,
                                uint64_t cycle,
                                struct HubringDiskIiInspection *out);

// Looks into an IWM without disturbing it.
int32_t hubring_inspect_iwm(struct HubringCard *card,
                            uint64_t cycle,
                            struct HubringIwmInspection *out);

// Gives the card's state, less each track that is as it was when its disk was loaded or made. Each
// disk is named by a hash of what it was then.
//
// This takes microseconds and a kilobyte or two, plus something for each track that has been written
// since the load, saved or not.
int32_t hubring_snapshot_light(struct HubringCard *card,
                               uint64_t cycle,
                               struct HubringBytes *out);

// Takes the card and its disks back to a light snapshot. Put your cycle count back too.
//
// Each drive must have the disk that it had then, whatever has been written on it since, or one
// loaded afresh from the same bytes; a drive that was empty must be empty. If not, this fails with
// `HUBRING_ERROR_WRONG_DISK`. On any failure the card is unchanged.
//
// A disk is then modified if it was at the time, or if it differs from what you last marked as saved.
int32_t hubring_restore_light(struct HubringCard *card,
                              const uint8_t *data,
                              size_t length);

// Sends this card's messages, up to a `HUBRING_LOG_` level, to `callback`. Null turns them off.
//
// The callback runs just before the call that caused the message returns. Until there is a
// message, having one costs nothing.
int32_t hubring_set_log(struct HubringCard *card, uint32_t level, HubringLog callback, void *user);

// Adds to the log a warning for each hazard that a WD179x forgives: the time, what the guest did,
// and what a real chip would have done. While it is off, which is the default, it costs nothing.
int32_t hubring_set_hazard_log(struct HubringCard *card, bool on);

// Makes a disk from a copy of the host's own sectors, which must be just as many as `format` has.
//
// The disk has no container, so `hubring_write_back` gives a DMK file of it. Use
// `hubring_disk_to_sectors` for your own file.
int32_t hubring_disk_from_sectors(const uint8_t *data,
                                  size_t length,
                                  const struct HubringSectorFormat *format,
                                  struct HubringDisk **out);

// Gives the sectors of any disk for a WD179x, and returns the number of losses.
//
// A loss is a track that these bytes would not give back: it has a sector that is missing, damaged
// or extra, or has another mark, ID, size or density. Unless `lossy` is set, any loss makes the call
// fail with `HUBRING_ERROR_SAVE`. If it is, a sector with a bad CRC is given as it reads, and a
// missing one as zeros. `notes` may be null. It is warned of each loss, in a line that starts "lost".
int32_t hubring_disk_to_sectors(const struct HubringDisk *disk,
                                const struct HubringSectorFormat *format,
                                bool lossy,
                                HubringLog notes,
                                void *user,
                                struct HubringBytes *out);

// Gives the card's whole state, disks included.
int32_t hubring_snapshot(struct HubringCard *card, uint64_t cycle, struct HubringBytes *out);

// Replaces the card's state and disks with a snapshot's. Put your cycle count back too.
//
// On failure the card is unchanged.
int32_t hubring_restore(struct HubringCard *card, const uint8_t *data, size_t length);

// Returns which `HUBRING_BOARD_` a snapshot is of, if it is one that can be restored.
int32_t hubring_snapshot_board(const uint8_t *data, size_t length);

// Makes a second card in the same state, with the same disks but no log or recording.
//
// This is cheap: the two share every track until one writes to it. Free each with `hubring_destroy`.
int32_t hubring_clone(const struct HubringCard *card,
                      struct HubringCard **out);

// Replaces a card's state and disks, saved or not, with those of another, just as cheaply.
//
// The card keeps its log. Put your cycle count back too.
int32_t hubring_copy(struct HubringCard *card, const struct HubringCard *from);

// Starts recording a trace. The card can be in mid-command.
int32_t hubring_record_start(struct HubringCard *card, uint64_t cycle);

// Ends the recording, gives its trace as RON, and returns the number of disks that it used.
int32_t hubring_record_stop(struct HubringCard *card, uint64_t cycle, struct HubringBytes *out);

// Gives the image that replay needs for one of those disks, counted from 0. A blank disk's is empty.
int32_t hubring_recorded_disk(struct HubringCard *card,
                              uint32_t index,
                              struct HubringBytes *out);

// Gives the file name under which replay looks for that image, beside the trace.
//
// `name` has room for `size` bytes; 32 are enough. A blank disk's name is empty.
int32_t hubring_recorded_disk_name(struct HubringCard *card,
                                   uint32_t index,
                                   char *name,
                                   size_t size);

// Gives a drive's disk as a file in the container that it came in, and as a rescue copy too if that
// cannot hold it all. Nothing that the guest writes makes this fail.
//
// The log is warned of what `image` lacks. Once the files are stored, call `hubring_mark_saved`.
int32_t hubring_write_back(struct HubringCard *card,
                           uint64_t cycle,
                           uint32_t drive,
                           struct HubringWriteBack *out);

// The same for a disk that is in no drive. `notes`, which may be null, gets the warnings.
int32_t hubring_disk_write_back(const struct HubringDisk *disk,
                                HubringLog notes,
                                void *user,
                                struct HubringWriteBack *out);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

// The calls that an emulator makes on every cycle or instruction are inline, and reach the library
// only when something is due. Define HUBRING_NO_INLINE to have plain calls instead.
#ifndef HUBRING_NO_INLINE

#ifdef __cplusplus
#define HUBRING_HEAD_(card) reinterpret_cast<const HubringCardHead *>(card)
#else
#define HUBRING_HEAD_(card) ((const HubringCardHead *)(const void *)(card))
#endif

#ifdef __GNUC__
#define HUBRING_USUALLY_(condition) __builtin_expect(!!(condition), 1)
#else
#define HUBRING_USUALLY_(condition) (condition)
#endif

static inline int32_t hubring_inline_advance(HubringCard *card, uint64_t cycle) {
  const HubringCardHead *head = HUBRING_HEAD_(card);
  // For a host that goes from event to event, the compiler can see that the first comparison fails.
  if (HUBRING_USUALLY_(head && cycle < head->next_event && cycle >= head->quiet_from)) return HUBRING_OK;
  return hubring_advance(card, cycle);
}

static inline int32_t hubring_inline_next_event(HubringCard *card, uint64_t *out) {
  if (!HUBRING_USUALLY_(card && out)) return hubring_next_event(card, out);
  *out = HUBRING_HEAD_(card)->next_event;
  return HUBRING_OK;
}

static inline int32_t hubring_inline_lines(HubringCard *card) {
  return HUBRING_USUALLY_(card) ? HUBRING_HEAD_(card)->lines : hubring_lines(card);
}

#define hubring_advance(card, cycle) hubring_inline_advance(card, cycle)
#define hubring_next_event(card, out) hubring_inline_next_event(card, out)
#define hubring_lines(card) hubring_inline_lines(card)

#endif  // HUBRING_NO_INLINE

#endif  /* HUBRING_H */
