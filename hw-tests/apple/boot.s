; A system ROM that boots slot 6 by the Disk II's conventions. Its first page is also the slot's ROM.
;
; Track 0's sector 0 goes to $0800, whose first byte is the number of sectors to load. Then comes a
; jump to $0801 with 16 times the slot in X and $2B. $C65C loads more, from `sector` to `buffer`.

        .org $F800
        jmp boot
        .res $F85C - *
        jmp load

        .include "read.inc"

boot:   cld
        ldx #$FF
        txs
        lda #$60
        sta slot
        jsr start
        lda #80
        sta head
        lda #0
        sta track
        sta sector
        sta buffer
        jsr seek
        lda #$08
        sta buffer+1
load:   jsr read
        bcs load
        inc buffer+1
        inc sector
        lda sector
        cmp $0800
        bcc load
        jmp $0801

        .res $FFFA - *
        .word boot, boot, boot
