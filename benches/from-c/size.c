// A program to be measured, not run. USES is 0 for nothing of the library, 1 to load and run, or 2 to save too.

#include <hubring.h>

int main(int count, char **arguments) {
  (void)arguments;
#if USES >= 1
  HubringCard *card;
  hubring_create((uint32_t)count, NULL, 14318180, 16, &card);
  hubring_insert(card, 0, 0, (const uint8_t *)arguments[0], (size_t)count, NULL, false);
  hubring_write(card, 1, 0xFF40, 0x29);
  hubring_advance(card, 2);
  count = hubring_read(card, 3, 0xFF48);
#if USES >= 2
  HubringBytes file;
  hubring_save_disk(card, 4, 0, NULL, &file);
  hubring_free(&file);
#endif
  hubring_destroy(card);
#endif
  return count;
}
