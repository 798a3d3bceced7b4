; A system ROM for short recordings: reads a sector, senses the notch, steps, rewrites a sector and
; reads it back. It polls the card as little as it can.

        .org $F800
        .include "read.inc"
        .include "write.inc"

probe:  cld
        ldx #$FF
        txs
        lda #$60
        sta slot
        jsr start
        lda #$10
        sta buffer+1
        lda #0
        sta buffer
        lda #45
        jsr pause
        jsr next_address
        jsr read_data
        jsr data_field
        lda #2
        jsr seek
        lda Q6H,x
        lda Q7L,x
        asl a
        lda Q6L,x
        jsr copy
        lda OFF,x
idle:   jmp idle

; Unless the carry says that the disk is protected, writes the next sector and reads it back.
copy:
        bcs @out
        jsr next_address
        jsr rewrite
        lda #18
        jsr pause
        lda address+1
        sta track
        lda address+2
        sta sector
        jmp read
@out:   rts

        .res $FFFA - *
        .word probe, probe, probe
