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
