; The card, seeking, and reading 16-sector tracks. X holds 16 times the slot.

PHASE   = $C080
OFF     = $C088
ON      = $C089
DRIVE1  = $C08A
Q6L     = $C08C
Q6H     = $C08D
Q7L     = $C08E
Q7H     = $C08F

buffer  = $26           ; these four are where the card's own boot code has them
slot    = $2B
sector  = $3D
track   = $41
head    = $50           ; in half tracks
target  = $51
tries   = $52           ; two bytes
address = $54           ; volume, track, sector and checksum
raw     = $0200         ; 343 nibbles
values  = $0300         ; from a nibble to its six bits

nibbles:
        .byte $96,$97,$9A,$9B,$9D,$9E,$9F,$A6,$A7,$AB,$AC,$AD,$AE,$AF,$B2,$B3
        .byte $B4,$B5,$B6,$B7,$B9,$BA,$BB,$BC,$BD,$BE,$BF,$CB,$CD,$CE,$CF,$D3
        .byte $D6,$D7,$D9,$DA,$DB,$DC,$DD,$DE,$DF,$E5,$E6,$E7,$E9,$EA,$EB,$EC
        .byte $ED,$EE,$EF,$F2,$F3,$F4,$F5,$F6,$F7,$F9,$FA,$FB,$FC,$FD,$FE,$FF

.macro  get
        lda Q6L,x
        bpl *-3
.endmacro

; Waits A times 10 ms.
pause:  sta tries
@outer: lda #8
        ldy #243
@inner: dey
        bne @inner
        sec
        sbc #1
        bne @inner
        dec tries
        bne @outer
        rts

; Starts the motor, with the head taken to be on track 0.
start:  ldy #63
@table: ldx nibbles,y
        tya
        sta values,x
        dey
        bpl @table
        ldx slot
        lda #0
        sta head
        lda Q7L,x
        lda Q6L,x
        lda DRIVE1,x
        lda ON,x
        rts

; Moves to the half track in A.
seek:   sta target
@step:  lda head
        cmp target
        beq @done
        pha
        inc head
        bcc @in
        dec head
        dec head
@in:    lda head
        sec
        jsr phase
        pla
        clc
        jsr phase
        jmp @step
@done:  clc
; Sets the phase of half track A to the carry, and waits.
phase:  and #3
        rol a
        ora slot
        tay
        lda PHASE,y
        lda #1
        jmp pause

; Clears the count that limits a search to about ten turns.
.macro  limit
        lda #0
        sta tries
        sta tries+1
.endmacro

; Gives the nibble after the next D5 AA, or 0 once the search has run out.
mark:   inc tries
        bne @first
        inc tries+1
        beq @none
@first: get
@again: cmp #$D5
        bne mark
        nop
        get
        cmp #$AA
        bne @again
        nop
        get
        rts
@none:  dec tries
        dec tries+1
        lda #0
        rts

; Reads the next address field. The carry is set if there is none.
next_address:
        limit
@find:  jsr mark
        sec
        beq @out
        cmp #$96
        bne @find
        ldy #0
@pair:  get
        sec
        rol a
        sta address,y
        get
        and address,y
        sta address,y
        iny
        cpy #4
        bne @pair
        clc
@out:   rts

; Finds the address field of `track` and `sector`. The carry is set if there are none at all.
find:   jsr next_address
        bcs @out
        lda address+1
        cmp track
        bne find
        lda address+2
        cmp sector
        bne find
        clc
@out:   rts

; Reads that sector to `buffer`. The carry is set on failure.
read:   jsr find
        bcs failed
; Reads the data field that comes next.
read_data:
        ldy #0
        jsr mark
        cmp #$AD
        bne failed
@page:  get
        sta raw,y
        iny
        bne @page
@rest:  get
        sta raw+256,y
        iny
        cpy #87
        bne @rest

        lda #0
        tay
@sum:   ldx raw,y
        eor values,x
        sta raw,y
        iny
        bne @sum
@more:  ldx raw+256,y
        eor values,x
        sta raw+256,y
        iny
        cpy #87
        bne @more
        pha
        ldy #0
@wrap:  ldx #0
@join:  lda raw+86,y
        lsr raw,x
        rol a
        lsr raw,x
        rol a
        sta (buffer),y
        iny
        beq @check
        inx
        cpx #86
        bne @join
        beq @wrap
@check: ldx slot
        pla
        cmp #1
        rts
failed: sec
        rts
